"""An OpenWrt in a folder, with the air around it. The driver's real script runs on it, in busybox's ash."""

import fcntl
import os
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from drivers.equipment.protocols import Unreachable
from drivers.shell.local import LocalShell

BSSID = "02:00:00:00:00:0a"
_LAB = Path(__file__).parents[2] / "lab/openwrt"
_BASE_MHZ = {"2g": 2407, "5g": 5000, "6g": 5950}
_WIRELESS = """
config wifi-device 'radio1'
	option band '5g'
	option channel '36'
	option htmode 'VHT80'

config wifi-iface 'default_radio1'
	option device 'radio1'
	option mode 'ap'
	option ssid 'survey'
	option key 'wifi-secret'
"""


@dataclass
class Association:
    bssid: str
    frequency_mhz: int
    bandwidth_mhz: int


class Router:
    """Both a `Shell` on the AP and the laptop's `Station`. Below `needed_dbm` the AP is not heard."""

    name = "root@router"

    def __init__(self, program, root):
        self.root = root
        self.needed_dbm = 0
        self.cabled = False
        self.bssid = BSSID
        self.lose_answer_to = self.lose_command = None
        self.transit_s = 0
        self.sent = []
        for folder in ("bin", "lib", "air", "etc/config"):
            (root / folder).mkdir(parents=True)
        # Only what stock OpenWrt has, and of that only what is used.
        for applet in ("sh", "cat", "grep", "mkdir", "mv", "rm", "sed", "sleep", "tail"):
            (root / "bin" / applet).symlink_to(program("busybox"))
        (root / "bin/flock").symlink_to(program("flock"))
        for tool in (_LAB / "bin/uci", *Path(__file__).with_name("firmware").iterdir()):
            shutil.copy(tool, root / "bin")
        shutil.copy(_LAB / "lib/config.sh", root / "lib")
        (root / "etc/config/wireless").write_text(_WIRELESS)
        (root / "etc/config/network").write_text("config interface 'lan'\n\toption ipaddr '192.0.2.1'\n")
        self._shell = LocalShell({"PATH": f"{root}/bin", "OPENWRT_ROOT": str(root), "TMPDIR": f"{root}/tmp"})
        self.boot()

    def boot(self, country="US"):
        self.switch_off()
        (self.root / "tmp/.uci").mkdir(parents=True)
        self.put(wireless="", log="", country=country)
        self.console("ubus call network reload")
        self.put(starting=0)
        (self.root / "air/restarts").write_text("")

    def switch_off(self):
        """Without its folder, the script's background half ends by itself."""
        if (self.root / "tmp").exists():
            self.console('rm -r "$TMPDIR"', locked=True)

    def configure(self, country="US", **options):
        """Boots with these options of the radio in flash."""
        for option, value in options.items():
            self.console(f"uci set wireless.radio1.{option}={value}")
        self.console("uci commit")
        self.boot(country)

    def put(self, **files):
        for name, value in files.items():
            (self.root / "air" / name).write_text(f"{value}\n")

    def console(self, command, locked=False):
        done = self._shell.run(["sh", "-c", 'exec 9<"$TMPDIR"; flock 9; ' * locked + command])
        assert done.code == 0, done.err
        return done.out

    def _air(self, name):
        """Under the lock that the driver's script takes, so that no file is seen half written."""
        ram = os.open(self.root / "tmp", os.O_RDONLY)
        try:
            fcntl.flock(ram, fcntl.LOCK_EX)
            return (self.root / "air" / name).read_text().strip()
        finally:
            os.close(ram)

    @property
    def state(self):
        """Channel, width and the power asked for, once the script has finished what it is doing."""
        shape, power = self.console('cd "$OPENWRT_ROOT/air"; cat shape power', locked=True).splitlines()
        return (*map(int, shape.split()), power if power == "auto" else int(power))

    @property
    def restarts(self):
        return self._air("restarts").splitlines()

    @property
    def heard(self):
        power = self._air("power")
        joinable = self._air("off") == "0" and "'wifi-secret'" in self._air("wireless")
        return joinable and (int(power) if power.isdigit() else 23) >= self.needed_dbm

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def run(self, argv, *, stdin="", timeout_s=15):
        verb = argv[2]
        self.sent.append((argv, stdin))
        if (self.heard or self.cabled) and verb != self.lose_command:
            done = self._shell.run(argv, stdin=stdin, timeout_s=60)
            time.sleep(self.transit_s)
            if (self.heard or self.cabled) and verb != self.lose_answer_to:
                return done
        raise Unreachable(f"{self.name}: no answer.")

    def deliver(self, argv, stdin):
        return self._shell.run(argv, stdin=stdin).out

    def close(self):
        pass

    def associated_bssid(self):
        return self.bssid if self.heard else None

    def wait_for_link(self, timeout_s, bssid=None, frequency_mhz=None, bandwidth_mhz=None):
        channel, width, _ = self.state
        link = Association(self.associated_bssid(), _BASE_MHZ[self._air("band")] + 5 * channel, width)
        asked = zip((bssid, frequency_mhz, bandwidth_mhz), vars(link).values(), strict=True)
        return link if link.bssid and all(wanted in (None, actual) for wanted, actual in asked) else None
