"""Scanning three hostapd APs: through NetworkManager with no root, and over nl80211 with it."""

import json

import pytest

from collector.survey import read_observations
from tests.lab.bench import SURVEY

pytestmark = pytest.mark.lab

ODD_SSID = b"caf\xe9 \x1b[2J"
LAB, ANNEX, GUESTS, NEXT_DOOR = (
    "02:00:00:00:00:00",
    "02:a0:00:00:0a:10",
    "02:a0:00:00:0a:11",
    "02:b7:00:00:5b:20",
)

# Beside the bench's own AP: one radio with two networks, and a neighbour. They share the spare adapter,
# and so a channel and a power. The air adds their 17 dBm to the -70 planted here.
MORE_APS = f"""
set -e
ip netns add more
iw phy phy2 set netns name more
echo 18446744073709551546 >/sys/kernel/debug/ieee80211/phy2/hwsim/rx_rssi
in_more() {{ ip netns exec more "$@"; }}
start() {{
    in_more iw phy phy2 interface add $1 type managed addr $2
    printf '%s\\n' interface=$1 hw_mode=g channel=6 "${{@:3}}" >/tmp/$1.conf
    in_more hostapd -B -P /run/$1.pid /tmp/$1.conf
}}
start annex {ANNEX} ssid=lab bss=guests bssid={GUESTS} ssid2={ODD_SSID.hex()}
start neighbour {NEXT_DOOR} ssid=next-door
in_more iw phy phy2 set txpower fixed 1700
"""
NO_MORE_APS = """
for name in annex neighbour; do
    if read -r pid </run/$name.pid; then kill $pid; tail --pid=$pid -s 0.2 -f /dev/null; fi
    ip netns exec more iw dev $name del
done
echo 18446744073709551566 >/sys/kernel/debug/ieee80211/phy2/hwsim/rx_rssi
ip netns exec more iw phy phy2 set netns 1
ip netns delete more
"""


@pytest.fixture
def aps(bench):
    bench.run(MORE_APS)
    yield
    bench.run(NO_MORE_APS)


def campaign(bench, capture=""):
    places = "".join(
        f'[[locations]]\nlocation = "{name}"\nx_m = {x}\ny_m = 0\n' for x, name in enumerate("abc")
    )
    text = f'survey = "{SURVEY}"\n[capture]\nmethod = "scan"\nscans = 1\n{capture}\n{places}'
    bench.run(f"cat >/tmp/scan.toml <<'END'\n{text}END")
    return "/tmp/scan.toml"


def scans(survey):
    records = [json.loads(path.read_text()) for path in survey.glob("runs/*/run.json")]
    return {each["location"]: each["scan"] for each in records}


def signals(scan):
    return {each["bssid"]: each["rssi_dbm"] for each in scan["heard"]}


def test_with_no_root_each_location_has_its_own_readings_and_none_from_the_cache(bench, aps):
    bench.run("rm -f /tmp/keyboard; mkfifo /tmp/keyboard")
    job = bench.guest.start(f"exec as-user tmb-survey collect {campaign(bench)} <>/tmp/keyboard")

    def measure(name):
        bench.press_enter()
        bench.run(f"until [ -d {SURVEY}/runs/at_{name}_scan_r1_take1 ]; do sleep 0.2; done")

    measure("a")
    bench.run("path-loss 80")
    measure("b")
    bench.run("until iw dev wlan1 scan freq 2437; do sleep 1; done")  # it stays in the cache for 30 s
    bench.run("kill $(</run/annex.pid); tail --pid=$(</run/annex.pid) -s 0.2 -f /dev/null")
    measure("c")
    bench.press_enter()
    bench.finish(job)

    survey = bench.survey()
    found = scans(survey)
    assert {name: signals(scan) for name, scan in found.items()} == {
        "a": {LAB: [-27], ANNEX: [-53]},
        "b": {LAB: [-57], ANNEX: [-53]},
        "c": {LAB: [-57]},
    }
    assert found["c"]["stale"] == 2  # the kernel still listed the annex's two networks
    assert found["a"]["others"] == [{"frequency_mhz": 2437, "count": 2, "strongest_dbm": -53}]
    stored = b"".join(path.read_bytes() for path in survey.rglob("*") if path.is_file())
    assert not [secret for secret in ("next-door", NEXT_DOOR, GUESTS, "caf") if secret.encode() in stored]
    silent = read_observations(survey).runs.query("silent")
    assert list(zip(silent["ap"], silent["location"], strict=True)) == [(ANNEX, "c")]
    assert bench.run("iw dev wlan1 link").startswith(f"Connected to {LAB}")


def test_with_root_the_daemon_keeps_every_network_by_any_name(bench, aps):
    path = campaign(bench, 'ssids = "*"\ninterface = "wlan1"\n[daemon]\nlocation = "a"')
    bench.tool("daemon", path, "--once")
    observations = read_observations(bench.survey())
    heard = observations.aps.merge(observations.runs[["ap", "rssi_dbm"]]).set_index("bssid")
    assert heard["rssi_dbm"].to_dict() == {LAB: -27, f"{ANNEX} {GUESTS}": -53, NEXT_DOOR: -53}
    assert r"caf\xe9 \x1b[2J" in heard["ssid"][f"{ANNEX} {GUESTS}"]
