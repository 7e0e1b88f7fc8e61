# The power, and the notes that vouch for a run.
clock() {
	read -r uptime idle </proc/uptime
	now=${uptime%.*}
}

radio_status() { ubus call network.wireless status "{\"device\":\"$1\"}"; }

load_power() {
	[ -s "$STATE/power" ] || return
	read -r ifname phy original <"$STATE/power"
	tuned= scope=phy frequency=
	[ ! -s "$STATE/scope" ] || read -r tuned scope frequency <"$STATE/scope"
}

# Where the bands share one phy, only the interface's power is this band's alone.
set_power() {
	if [ "$scope" = dev ]; then iw dev "$ifname" set txpower "$@"; else iw phy "$phy" set txpower "$@"; fi
}

note() {
	load_power || return 0
	reading= last=
	while read -r key rest; do
		case $key in
		ssid) reading="$reading;ssid" ;;
		addr | channel | txpower | - | link) reading="$reading;$key $rest" ;;
		esac
	done <<END
$(iw dev "$ifname" info 2>/dev/null)
END
	while read -r when rest; do last=$rest; done <"$STATE/notes"
	clock
	[ "$last" = "read$reading" ] || echo "$uptime read$reading" >>"$STATE/notes"
}

survey() {
	load_power && [ -n "$frequency" ] || return 0
	counters=
	while read -r line; do
		case $line in
		frequency:* | noise:* | "channel active"* | "channel busy"*) counters="$counters;$line" ;;
		esac
	done <<END
$(iw dev "$ifname" survey dump 2>/dev/null | sed -n "/frequency:[^0-9]*$frequency[. ]/,/^Survey/p")
END
	echo "survey$counters" >>"$STATE/surveys"
}

# What OpenWrt's scripts would set now: someone may have configured another power since we began.
own_power() {
	[ -n "$tuned" ] && config=$(radio_status "$tuned") || return 0
	config=${config%%\"interfaces\"*}
	case $config in
	*'"txpower":'*)
		dbm=${config#*\"txpower\":}
		dbm=${dbm#"${dbm%%[0-9]*}"}
		dbm=${dbm%%[!0-9]*}
		original="fixed $((dbm * 100))"
		# The ucode scripts of 25.12 read 0 as automatic; earlier releases radiate 0 dBm.
		[ "$dbm" != 0 ] || [ ! -e /usr/share/ucode/wifi/hostapd.uc ] || original=auto
		;;
	*'"config"'*) original=auto ;;
	esac
}

power_back() {
	load_power || return 0
	note
	echo "$uptime ended" >>"$STATE/notes"
	own_power
	# An interface that has gone has taken its power with it.
	set_power $original || { [ "$scope" = dev ] && ! iw dev "$ifname" info >/dev/null 2>&1; } || return
	[ -z "$1" ] || survey
	rm "$STATE/power"
}
