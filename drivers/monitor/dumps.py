"""nl80211's answers about one interface, byte for byte."""

from contextlib import suppress

from pyroute2.netlink import NLM_F_DUMP

from drivers.monitor.interfaces import Interface, Refused
from drivers.monitor.netlink import Netlink


class DumpingNetlink(Netlink):
    def dumps(self, interface: Interface) -> dict[str, list[bytes]]:
        """Each command's messages. One that the driver refuses is left out. No scan is started."""
        own: dict[str, int | bytes] = {"IFINDEX": interface.index}
        requests: dict[str, dict[str, int | bytes]] = {
            "GET_INTERFACE": {"WIPHY": interface.phy},
            "GET_WIPHY": {"WIPHY": interface.phy, "SPLIT_WIPHY_DUMP": b""},
            "GET_STATION": own,
            "GET_SURVEY": own,
            "GET_SCAN": own,
        }
        found = {}
        for command, attributes in requests.items():
            with suppress(Refused):
                messages = self._ask(f"record {interface.name}", command, NLM_F_DUMP, **attributes)
                found[command] = [
                    bytes(each.data[each.offset : each.offset + each.length]) for each in messages
                ]
        return found
