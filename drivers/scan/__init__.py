"""Scanning with a real adapter: started over nl80211 or by NetworkManager, and read from the kernel."""
