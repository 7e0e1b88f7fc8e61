# Radio restarts. A reload applies everyone's uncommitted edits, so most of this is about other people's.
NL='
'

# Edits made since the collector last looked could lock it out, and the AP may be acting alone by now.
# uci only appends to its files of edits, so these are their last lines.
hold_back() {
	for package in wireless network; do
		[ -s "$EDITS/$package" ] || continue
		vetted=$(cat "$STATE/vetted.$package" 2>/dev/null) kept= held=
		while IFS= read -r line; do
			case $held:$NL$vetted$NL in
			:*"$NL$line$NL"*) kept=$kept$line$NL ;;
			*) held=$held$line$NL ;;
			esac
			[ -z "$held" ] || vetted=
		done <"$EDITS/$package"
		[ -n "$held" ] || continue
		printf %s "$held" >"$STATE/held.$package" && printf %s "$kept" >"$EDITS/$package" || return
	done
}

withdraw() {
	[ ! -e "$STATE/withdraw" ] || { uci -q batch <"$STATE/withdraw"; rm "$STATE/withdraw"; }
	for package in wireless network; do
		[ ! -e "$STATE/held.$package" ] ||
			{ cat "$STATE/held.$package" >>"$EDITS/$package" && rm "$STATE/held.$package"; }
	done
}

# reload_with all|masks RADIO OPTION=VALUE...
# netifd has read the configuration by the time that its reload returns. Our edits then leave uci at once,
# so that nobody's commit can write them to flash, and other people's edits of the same options go back in.
# A mask only hides such an edit, and has no business once that is committed or reverted.
reload_with() {
	withdraw
	hold_back || return
	which=$1 radio=$2 edits= reverts=
	shift 2
	theirs=$(uci changes wireless)
	for pair in "$@"; do
		path=wireless.$radio.${pair%%=*} again=
		while read -r change; do
			case $change in
			"$path="*) again="$again${NL}set $change" ;;
			"-$path") again="$again${NL}delete $path" ;;
			esac
		done <<END
$theirs
END
		[ "$which" = all ] || [ -n "$again" ] || continue
		edits="$edits${NL}set wireless.$radio.$pair"
		reverts="$reverts${NL}revert $path$again"
	done
	if [ -n "$edits" ]; then
		printf '%s\n' "${reverts#?}" >"$STATE/withdraw" || { withdraw; return 1; }
		printf '%s\n' "${edits#?}" | uci -q batch
	fi
	ubus call network reload
	reloaded=$?
	withdraw
	# netifd gives up on a radio that has failed three times, until it is asked again.
	case $(radio_status "$radio") in
	*'"retry_setup_failed": true'*) ubus call network.wireless up "{\"device\":\"$radio\"}" ;;
	esac
	return $reloaded
}

radio_back() {
	[ -s "$STATE/radio" ] || return 0
	read -r country radio options <"$STATE/radio"
	withdraw
	# Every restart of ours sets noscan. Without it someone has reloaded since, and what is on air is theirs.
	status=$(radio_status "$radio")
	case $status in
	*'"noscan": false'*) replaced=1 ;;
	*'"noscan":'*) replaced= ;;
	*'"config"'*) replaced=1 ;;
	*) replaced= ;;
	esac
	# OpenWrt's scripts set a country, but never unset one.
	case $replaced:$status in
	1:*'"country":'*) ;;
	*) [ "$country" = - ] || iw reg set "$country" ;;
	esac
	if [ -z "$replaced" ] || { [ ! -s "$EDITS/wireless" ] && [ ! -s "$EDITS/network" ]; }; then
		reload_with masks "$radio" $options || return
	fi
	rm -f "$STATE/radio" "$STATE/starting"
}

# From 23.05 netifd calls a radio up although hostapd has failed. Only the log tells that from a slow start.
last_failure() {
	states='(UNINITIALIZED|COUNTRY_UPDATE|HT_SCAN|ACS)->DISABLED'
	radio_log | grep -E -e "($ifnames): (Unable to setup|interface state $states)" \
		-e "add_iface failed.*=($ifnames)\$" -e 'Failed to set up interface with' | tail -n 1
}

# start IFNAME|IFNAME... RADIO OPTION=VALUE...
start() {
	ifnames=$1
	shift
	printf '%s\n' "$ifnames" "$holder $*" "$(last_failure)" >"$STATE/starting"
	reload_with all "$@"
}

not_started() {
	[ -s "$STATE/starting" ] || return
	{ read -r ifnames && read -r asked && read -r earlier; } <"$STATE/starting"
	case $(iw dev "${ifnames%%|*}" info 2>/dev/null) in *ssid*) return 1 ;; esac
}

failed_to_start() { not_started && failure=$(last_failure) && [ "${failure:-$earlier}" != "$earlier" ]; }

refuse() { { echo "$asked" && radio_log; } >"$STATE/refused"; }
