"""An OpenWrt access point, changed only under a lease that the AP itself holds."""
