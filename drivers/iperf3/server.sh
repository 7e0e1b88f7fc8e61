# Starts or stops the survey's iperf3 server: sh -s -- MARK start|stop PORT IDLE_S
# Any POSIX host will do. OpenWrt has no nohup, timeout, pkill or fractional sleep.
mark=$1 action=$2 port=$3 idle_s=$4 server='' sleeper=''
folder=/tmp/$mark
# A login without a terminal has a short PATH, which misses Homebrew and anything built by hand.
PATH=$PATH:/usr/local/bin:/opt/homebrew/bin
export LC_ALL=C
umask 077

nap() {
	sleep 0.1 2>/dev/null && naps=$((naps + 1)) && return
	sleep 1
	naps=$((naps + 10))
}

# The number in a file that outlived a reboot may be anyone's process by now.
is_keeper() {
	grep -q "$mark" "/proc/$1/cmdline" 2>/dev/null || ps -p "$1" -o args= 2>/dev/null | grep -q "$mark"
}

stop() {
	[ -e "$folder" ] || [ -L "$folder" ] || return 0
	if [ -L "$folder" ] || [ ! -O "$folder" ]; then
		echo "$folder belongs to another user" >&2
		exit 1
	fi
	if read -r keeper 2>/dev/null <"$folder/keeper" && is_keeper "$keeper"; then
		kill "$keeper"
		echo stopped
		naps=0
		while [ -e "$folder" ] && [ $naps -lt 30 ]; do nap; done
	fi
	rm -rf "$folder"
}

# The server logs a line a second during a test, so an empty log means that it is unused, or frozen.
keep() {
	trap '' HUP
	trap 'kill -KILL $server $sleeper; wait; rm -rf "$folder"' EXIT
	trap exit TERM
	iperf3 --server --port "$port" --forceflush >>"$folder/log" 2>&1 &
	server=$!
	step_s=$((idle_s < 10 ? idle_s : 10)) quiet_s=0
	while [ $quiet_s -lt "$idle_s" ]; do
		sleep $step_s &
		sleeper=$!
		wait $sleeper
		sleeper=
		quiet_s=$((quiet_s + step_s))
		if [ -s "$folder/log" ]; then
			: >"$folder/log"
			quiet_s=0
		fi
	done
}

start() {
	iperf3 --version 2>/dev/null || exit 127
	mkdir "$folder" || exit 1
	(keep) </dev/null >/dev/null 2>&1 &
	echo $! >"$folder/keeper"
	# Old versions hold their greeting back, so a server that has not complained is taken as ready.
	naps=0
	while [ $naps -lt 30 ] && ! grep -q -e listening -e error "$folder/log" 2>/dev/null; do nap; done
	if grep error "$folder/log" >&2; then
		stop
		exit 1
	fi
}

stop
if [ "$action" = start ]; then start; fi
