"""Running commands on another host over SSH, or on this one."""
