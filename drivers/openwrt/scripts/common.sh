# The AP's half of the driver, piped to `sh -s` for each command so that nothing is installed. This part
# goes first, then either inspect.sh, or power.sh, reload.sh and lease.sh.
# It needs only what every stock OpenWrt has: no nohup, setsid, timeout or fractional sleep.
# Only the last line acts, so a script that is cut off on its way does nothing.
#
# In $STATE, which is in RAM:
#   lease     who holds the AP and until when, in seconds of uptime (NTP steps the date)
#   power     how to undo a change of power     } each is written
#   radio     how to undo a radio restart       } before its change
#   withdraw  how to take our edits out of uci  } is made
#   scope     whose power it is, and at what frequency
#   notes     the serial of the last change of power, then each reading that differs from the one before
#   surveys   the channel's counters as that power began, and as it ended
#   seen.*    other people's uncommitted edits, as the collector last read them
#   vetted.*  those that it found harmless
#   held.*    any newer ones, for the moment of a reload
#   starting  what a restart asked for, until the collector goes on
#   refused   the same if the radio did not come up, and the log
RAM=${TMPDIR:-/tmp}
STATE=$RAM/tmb-survey
EDITS=$RAM/.uci

lock() { exec 9<"$RAM" && flock 9; }

load() {
	holder= serial=0 expiry=0 grace=0 keeper= generation=
	[ -s "$STATE/lease" ] && read -r holder serial expiry grace keeper generation <"$STATE/lease"
}

changed() {
	changes=
	[ ! -s "$STATE/power" ] || changes=power
	[ ! -s "$STATE/radio" ] || changes="$changes radio"
}

radio_log() { logread 2>/dev/null | grep -E 'hostapd|netifd' | tail -n 40; }

begin() {
	exec </dev/null
	set -f
	umask 077
	trap '' HUP PIPE
	for program in uci ubus iw flock; do
		command -v $program >/dev/null || { echo "it has no $program" >&2 && exit 127; }
	done
	lock || exit
	load
}
