# UCI's data model, in shell builtins alone because every new process is slow under emulation.
# A package is its file in flash with the changes in RAM replayed over it. There are no lists.
# OPENWRT_ROOT moves both folders, to use this outside the guest.
FLASH=$OPENWRT_ROOT/etc/config
CHANGES=$OPENWRT_ROOT/tmp/.uci

# Leaves the value in single quotes in $quoted.
quote() {
	local rest="$1"
	quoted=
	while [ "$rest" != "${rest#*\'}" ]; do
		quoted="$quoted${rest%%\'*}'\\''"
		rest=${rest#*\'}
	done
	quoted="'$quoted$rest'"
}

# Splits package.section.option=value.
split() {
	local path="${1%%=*}"
	value=
	[ "$path" = "$1" ] || value=${1#*=}
	case $path in '' | *[!A-Za-z0-9_.]* | *.*.*.*) return 1 ;; esac
	path=$path..
	package=${path%%.*} path=${path#*.}
	section=${path%%.*} path=${path#*.}
	option=${path%%.*}
}

# lookup SECTION [OPTION] leaves the value, or the section's type, in $found.
lookup() {
	eval "found=\${value_${package}_$1__$2}"
	[ -n "$found" ]
}

options_of() { eval "options=\$options_${package}_$1"; }

# store SECTION OPTION VALUE, where no option means the section and no value removes.
store() {
	local name
	eval "value_${package}_$1__$2=\$3"
	options_of "$1"
	if [ -n "$2" ]; then
		case " $options " in *" $2 "*) ;; *) eval "options_${package}_$1=\"\$options \$2\"" ;; esac
	elif [ -z "$3" ]; then
		for name in $options; do unset "value_${package}_$1__$name"; done
	else
		case " $sections " in *" $1 "*) ;; *) sections="$sections $1" ;; esac
	fi
}

# A section without a name gets one from its place in the file.
new_name() { set -- $sections && found=cfg0$(($# + 1))3579; }
is_nameless() { case $1 in cfg0?3579) ;; *) return 1 ;; esac; }

# Leaves in $found what netifd, up to 24.10, and `uci show` call a section: @TYPE[INDEX] if it has no name.
reference() {
	local each type index=0
	is_nameless "$1" || { found=$1 && return; }
	lookup "$1" && type=$found
	for each in $sections; do
		[ "$each" != "$1" ] || break
		lookup "$each" && [ "$found" = "$type" ] && index=$((index + 1))
	done
	found="@$type[$index]"
}

config() { new_name && current=${2:-$found} && store "$current" "" "$1"; }
option() { store "$current" "$1" "$2"; }

load() {
	local section option value line
	for section in $sections; do store "$section" "" ""; done
	sections=
	[ -f "$FLASH/$package" ] || return 1
	. "$FLASH/$package"
	[ -f "$CHANGES/$package" ] || return 0
	while IFS= read -r line; do
		eval "split ${line#-}" && store "$section" "$option" "$value"
	done <"$CHANGES/$package"
	return 0
}

section_text() {
	lookup "$1" || return 0
	if is_nameless "$1"; then printf '\nconfig %s\n' "$found"; else printf "\nconfig %s '%s'\n" "$found" "$1"; fi
	options_of "$1"
	for name in $options; do
		lookup "$1" "$name" && quote "$found" && printf '\toption %s %s\n' "$name" "$quoted"
	done
	return 0
}

as_file() {
	for each in $sections; do section_text "$each"; done
	echo
}

# The lab's record of who asked for what, and its way to break something at an exact moment.
witness() {
	[ -d /lab/air ] || return 0
	local now idle
	read -r now idle </proc/uptime
	echo "$now $*" >>/lab/air/calls
	[ ! -e /lab/air/fault ] || . /lab/air/fault
}
