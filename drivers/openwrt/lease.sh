# The AP's half of the driver, piped to `sh -s` for each command so that nothing is installed.
# It needs only what every stock OpenWrt has: no nohup, setsid, timeout or fractional sleep.
# Only the last line acts, so a script that is cut off on its way does nothing.
#
# In $STATE, which is in RAM:
#   lease     who holds the AP and until when, in seconds of uptime (NTP steps the date)
#   power     how to undo a change of power     } each is written
#   radio     how to undo a radio restart       } before its change
#   withdraw  how to take our edits out of uci  } is made
#   notes     the serial of the last change of power, then each reading that differs from the one before
RAM=${TMPDIR:-/tmp}
STATE=$RAM/tmb-survey

clock() {
	read -r uptime idle </proc/uptime
	now=${uptime%.*}
}

lock() { exec 9<"$RAM" && flock 9; }

load() {
	holder= serial=0 expiry=0 grace=0 keeper= generation=
	[ -s "$STATE/lease" ] && read -r holder serial expiry grace keeper generation <"$STATE/lease"
}

save() { echo "$holder $serial $expiry $grace ${keeper:--} ${generation:--}" >"$STATE/lease"; }

# Outlives the connection. It inherits the lock, so the next command waits for it.
detach() {
	(
		exec </dev/null >/dev/null 2>&1
		"$@"
	) &
}

note() {
	[ -s "$STATE/power" ] || return 0
	read -r ifname phy original <"$STATE/power"
	reading= last=
	while read -r key rest; do
		case $key in
		ssid) reading="$reading;ssid" ;;
		addr | channel | txpower) reading="$reading;$key $rest" ;;
		esac
	done <<END
$(iw dev "$ifname" info 2>/dev/null)
END
	while read -r when rest; do last=$rest; done <"$STATE/notes"
	clock
	[ "$last" = "read$reading" ] || echo "$uptime read$reading" >>"$STATE/notes"
}

power_back() {
	[ -s "$STATE/power" ] || return 0
	note
	echo "$uptime ended" >>"$STATE/notes"
	iw phy "$phy" set txpower $original && rm "$STATE/power"
}

withdraw() {
	[ -e "$STATE/withdraw" ] || return 0
	uci -q batch <"$STATE/withdraw"
	rm "$STATE/withdraw"
}

# reload_with RADIO OPTION=VALUE...
# netifd has read the configuration by the time that its reload returns. Our edits then leave uci at once,
# so that nobody's commit can write them to flash, and other people's edits of the same options go back in.
reload_with() {
	withdraw
	radio=$1 edits= reverts=
	shift
	theirs=$(uci changes wireless)
	for pair in "$@"; do
		path=wireless.$radio.${pair%%=*}
		edits="$edits
set wireless.$radio.$pair"
		reverts="$reverts
revert $path"
		while read -r change; do
			case $change in
			"$path="*) reverts="$reverts
set $change" ;;
			"-$path") reverts="$reverts
delete $path" ;;
			esac
		done <<END
$theirs
END
	done
	if [ -n "$edits" ]; then
		printf '%s\n' "${reverts#?}" >"$STATE/withdraw" || return
		printf '%s\n' "${edits#?}" | uci -q batch
	fi
	ubus call network reload
	reloaded=$?
	withdraw
	# netifd gives up on a radio that has failed three times, until it is asked again.
	case $(ubus call network.wireless status "{\"device\":\"$radio\"}") in
	*'"retry_setup_failed": true'*) ubus call network.wireless up "{\"device\":\"$radio\"}" ;;
	esac
	return $reloaded
}

undo() {
	power_back
	if [ -s "$STATE/radio" ]; then
		read -r country radio options <"$STATE/radio"
		# OpenWrt's scripts set a country, but never unset one.
		[ "$country" = - ] || iw reg set "$country"
		reload_with "$radio" $options || return
		rm "$STATE/radio"
	fi
	[ ! -s "$STATE/power" ]
}

# The dead man's handle. There is one deadline, read afresh under the lock, so no old one can fire.
# The power goes back first: that mends a cut link without a radio restart.
keep() {
	failures=0
	exec 9<&-
	while sleep 1 && lock; do
		load && [ "$generation" != $$ ] && exit
		clock
		if [ "$now" -ge $((expiry + grace)) ]; then
			if undo || [ $((failures += 1)) -ge 30 ]; then
				rm -f "$STATE/lease"
				exit
			fi
		elif [ "$now" -ge "$expiry" ]; then
			power_back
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
	[ ! -e "$STATE/notes" ] || while read -r line; do echo "$line"; done <"$STATE/notes"
	clock
	echo "$uptime"
}

changed() {
	changes=
	[ ! -s "$STATE/power" ] || changes=power
	[ ! -s "$STATE/radio" ] || changes="$changes radio"
}

# claim GRACE [HOLDER KNOWN TO BE DEAD]
do_claim() {
	clock
	case $holder in
	'' | "$me" | "$2") ;;
	*) [ "$now" -ge $((expiry + grace)) ] || { answer busy "$holder" $((expiry + grace - now)) && exit; } ;;
	esac
	mkdir -p "$STATE" || exit
	holder=$me serial=$number grace=$1
	extend
	changed
	answer ok $changes
	[ -z "$changes" ] || detach undo
}

do_renew() {
	note
	answer ok
}

# power IFNAME PHY DBM ORIGINAL
do_power() {
	echo "$1 $2 $4" >"$STATE/power" && echo "$number" >"$STATE/notes" || exit
	iw phy "$2" set txpower fixed $(($3 * 100)) || exit
	do_renew
}

do_rest() {
	power_back || exit
	answer ok
}

# restart UNDO RADIO OPTION=VALUE...
# At the original power, at which the laptop is known to reach the AP.
do_restart() {
	power_back || exit
	echo "$1" >"$STATE/radio" || exit
	shift
	answer ok
	detach reload_with "$@"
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

section() { printf '\n#%s\n' "$1"; }

look() {
	section status && ubus call network.wireless status
	interfaces=$(iw dev)
	section interfaces && printf '%s\n' "$interfaces"
}

inspect() {
	look
	section board && ubus call system board
	section country && iw reg get
	section changes && uci changes wireless && uci changes network
	section phys
	while read -r line; do
		case $line in
		phy\#[0-9]*) echo "$line" && iw "$line" info | grep -E 'Wiphy|Band |MHz \[|Capabilities|HE Iftypes' ;;
		esac
	done <<END
$interfaces
END
	section lease
	changed
	echo "$holder $changes"
}

# VERB, or VERB OWNER SERIAL HOLD_S ARGUMENTS...
main() {
	exec </dev/null
	set -f
	umask 077
	trap '' HUP PIPE
	for program in uci ubus iw flock; do
		command -v $program >/dev/null || { echo "it has no $program" >&2 && exit 127; }
	done
	lock || exit
	load
	case $1 in look | inspect) "$1" && exit 0 ;; esac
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
