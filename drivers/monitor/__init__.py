"""The laptop's Wi-Fi: its link to the AP, and a monitor interface to capture from. Linux only."""
