# The lease: who may change the AP, and what it does when they fall silent.
save() { echo "$holder $serial $expiry $grace ${keeper:--} ${generation:--}" >"$STATE/lease"; }

# Outlives the connection. It inherits the lock, so the next command waits for it.
detach() {
	(
		exec </dev/null >/dev/null 2>&1
		"$@"
	) &
}

undo() {
	power_back
	radio_back && [ ! -s "$STATE/power" ]
}

# The dead man's handle. There is one deadline, read afresh under the lock, so no old one can fire.
# The power goes back first: that mends a cut link without a radio restart.
keep() {
	failures=0 strikes=0
	exec 9<&-
	while sleep 1 && lock; do
		load && [ "$generation" != $$ ] && exit
		clock
		if [ "$now" -ge $((expiry + grace)) ]; then
			! not_started || refuse
			if undo || [ $((failures += 1)) -ge 30 ]; then
				rm -f "$STATE/lease"
				exit
			fi
		elif failed_to_start; then
			# Up to 22.03 netifd tries again, and may yet succeed.
			[ $((strikes += 1)) -lt 3 ] || { refuse; undo; }
		elif strikes=0 && [ "$now" -ge "$expiry" ]; then
			power_back surveying
		else
			note
		fi
		exec 9<&-
	done
}

extend() {
	clock
	expiry=$((now + hold + 1))
	if ! kill -0 "$keeper" 2>/dev/null; then
		detach keep
		keeper=$! generation=$$
	fi
	save || exit
}

answer() {
	echo "$*"
	for file in notes surveys; do
		[ ! -e "$STATE/$file" ] || while read -r line; do echo "$line"; done <"$STATE/$file"
	done
	clock
	echo "$uptime"
}

# claim GRACE [HOLDER KNOWN TO BE DEAD]
do_claim() {
	clock
	case $holder in
	'' | "$me" | "$2") ;;
	*) [ "$now" -ge $((expiry + grace)) ] || { answer busy "$holder" $((expiry + grace - now)) && exit; } ;;
	esac
	mkdir -p "$STATE" || exit
	[ ! -s "$STATE/refused" ] || { read -r asker rest <"$STATE/refused" && [ "$asker" = "$me" ]; } ||
		rm "$STATE/refused"
	holder=$me serial=$number grace=$1
	extend
	changed
	answer ok $changes
	[ -z "$changes" ] || detach undo
}

# renew [surveying]
do_renew() {
	note
	[ -z "$1" ] || survey
	answer ok
}

# power IFNAME PHY DBM ORIGINAL RADIO phy|dev FREQUENCY
do_power() {
	echo "$5 $6 $7" >"$STATE/scope" && echo "$1 $2 $4" >"$STATE/power" || exit
	echo "$number" >"$STATE/notes" && : >"$STATE/surveys" && : >"$STATE/starting" || exit
	survey
	set_power fixed $(($3 * 100)) || exit
	do_renew
}

do_rest() {
	power_back || exit
	answer ok
}

# restart UNDO IFNAME|IFNAME... RADIO OPTION=VALUE...
# At the original power, at which the laptop is known to reach the AP.
do_restart() {
	power_back || exit
	for package in wireless network; do
		[ ! -e "$STATE/seen.$package" ] || mv "$STATE/seen.$package" "$STATE/vetted.$package" || exit
	done
	echo "$1" >"$STATE/radio" && : >"$STATE/refused" || exit
	shift
	answer ok
	detach start "$@"
}

finish() { undo && rm -rf "$STATE"; }

do_release() {
	changed
	power_back || exit
	expiry=0 grace=0
	save
	answer ok $changes
	if [ -s "$STATE/radio" ]; then detach finish; else finish; fi
}

# VERB OWNER SERIAL HOLD_S ARGUMENTS...
main() {
	begin
	verb=$1 me=$2 number=$3 hold=$4
	shift 4
	# TCP may deliver a command long after the collector gave up on it and sent others.
	if [ "$holder" = "$me" ] && [ "$number" -le "$serial" ]; then
		answer stale && exit
	elif [ "$verb" != claim ]; then
		[ "$holder" = "$me" ] || { answer lapsed && exit; }
		serial=$number
		extend
	fi
	"do_$verb" "$@"
	exit 0
}

{ main "$@"; }
