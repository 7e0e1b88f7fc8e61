"""Downlink UDP traffic from the `iperf3` program: the laptop's client, and a server started over SSH."""
