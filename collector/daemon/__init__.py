"""Unattended rounds at a fixed place, under systemd or by hand."""
