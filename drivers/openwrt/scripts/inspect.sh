# Questions. None changes a setting, or renews a lease.
section() { printf '\n#%s\n' "$1"; }

look() {
	section status && ubus call network.wireless status
	interfaces=$(iw dev)
	section interfaces && printf '%s\n' "$interfaces"
	[ ! -s "$STATE/refused" ] || { section refused && cat "$STATE/refused"; }
	return 0
}

# pending [OWNER]
# The copy comes first, so that it holds nothing that the collector is not shown.
pending() {
	[ -z "$1" ] || [ "$1" != "$holder" ] || for package in wireless network; do
		: >"$STATE/seen.$package"
		[ ! -s "$EDITS/$package" ] || cat "$EDITS/$package" >"$STATE/seen.$package"
	done
	look
	section changes && uci changes wireless && uci changes network
	section config && uci -X show wireless
	return 0
}

surveys() {
	while read -r key ifname; do
		[ "$key" != Interface ] || iw dev "$ifname" survey dump 2>/dev/null
	done <<END
$interfaces
END
}

# inspect [surveys]
inspect() {
	pending
	section board && ubus call system board
	section country && iw reg get
	section phys
	while read -r line; do
		case $line in
		phy\#[0-9]*)
			echo "$line" && iw "$line" info | grep -E 'Wiphy|Band |MHz \[|Capabilities|Iftypes|HE[0-9]+/'
			;;
		esac
	done <<END
$interfaces
END
	[ -z "$1" ] || { section surveys && surveys; }
	section lease
	changed
	echo "$holder $changes"
}

log() { section log && radio_log; }

# VERB ARGUMENTS...
main() {
	begin
	case $1 in look | pending | inspect | log) "$@" ;; esac
	exit 0
}

{ main "$@"; }
