"""The program that keeps the laptop connected, reached over the system's D-Bus."""
