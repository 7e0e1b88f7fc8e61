"""What each release prints, laid out after netifd's and iw's sources."""

import json

import pytest

from drivers.equipment.protocols import ReadBack, Unreachable
from drivers.errors import EquipmentError
from drivers.openwrt import iw, pending
from drivers.openwrt.evidence import on_air_throughout
from drivers.openwrt.radio import find_radio
from drivers.openwrt.script import parse_answer
from drivers.openwrt.waiting import radar_wait_s

IW_DEV = """phy#1
	Interface wlan1
		ifindex 11
		addr 02:00:00:00:24:01
		ssid channel 1 (2412 MHz), width: 80 MHz
		type AP
		channel 6 (2437 MHz), width: 20 MHz (no HT), center1: 2437 MHz
		txpower 20.00 dBm
phy#0
	Interface wlan0-1
		addr 02:00:00:00:50:02
		ssid guests
		type AP
		channel 36 (5180 MHz), width: 80 MHz, center1: 5210 MHz
		txpower 23.00 dBm
	Interface wlan0
		addr 02:00:00:00:50:01
		ssid office
		type AP
		channel 36 (5180.0 MHz), width: 80 MHz, center1: 5210 MHz
		txpower 23.00 dBm
		multicast TXQ:
			qsz-byt	qsz-pkt	flows
"""


def radio(config, *ifnames, network=(), **state):
    networks = [
        {
            "section": f"net{index}",
            "ifname": name,
            "config": {"mode": "ap", "ssid": "office", **dict(network)},
        }
        for index, name in enumerate(ifnames)
    ]
    return {"up": True, "pending": False, "config": config, "interfaces": networks} | state


def find(name=None, bssid=None, **radios):
    return find_radio({"status": json.dumps(radios), "interfaces": IW_DEV}, "ap", name, bssid)


@pytest.mark.parametrize(
    ("five", "other"),
    [
        ({"hwmode": "11a", "channel": "auto"}, {"hwmode": "11g", "channel": "6"}),  # to 21.02.0
        ({"band": "5g", "channel": "36"}, {"band": "2g", "hwmode": "11a"}),
        ({"band": "5g", "channel": 36}, {"band": "6g", "channel": 37}),
        ({"channel": 36}, {"channel": "auto"}),
    ],
)
def test_the_5_ghz_radio_is_found_whatever_its_number(five, other):
    found = find(radio0=radio(other, "wlan1"), radio1=radio(five, "wlan0"))
    assert (found.name, found.ifname, found.phy, found.on_air) == ("radio1", "wlan0", 0, ReadBack(36, 80, 23))


@pytest.mark.parametrize(
    "fresh",
    [
        radio({"band": "5g"}, "wlan0", disabled=True),  # to 24.10
        radio({"band": "5g"}),  # 25.12 leaves a disabled network out
        radio({"band": "5g"}, "wlan0", network={"mode": "sta"}),
    ],
)
def test_a_fresh_install_is_told_to_enable_its_radio(fresh):
    with pytest.raises(EquipmentError, match="radio0 is disabled"):
        find(radio0=fresh)


def test_the_laptops_bssid_chooses_among_networks_and_radios():
    radios = {"radio0": radio({"band": "5g"}, "wlan0", "wlan0-1"), "radio2": radio({"band": "5g"}, "wlan1")}
    assert find(bssid="02:00:00:00:50:02", **radios).ifname == "wlan0-1"
    assert find("radio2", **radios).ifname == "wlan1"
    with pytest.raises(EquipmentError, match="several 5 GHz radios: radio0, radio2"):
        find(**radios)
    with pytest.raises(EquipmentError, match="no 5 GHz radio named radio7"):
        find("radio7", **radios)


def test_a_radio_that_netifd_is_still_setting_up_is_not_on_air():
    assert find(radio0=radio({"band": "5g"}, "wlan0", pending=True)).on_air is None
    assert find(radio0=radio({"band": "5g"}, "not-made-yet")).on_air is None


@pytest.mark.parametrize(
    ("config", "expected"), [({}, "auto"), ({"txpower": 17}, "fixed 1700"), ({"txpower": 0}, "auto")]
)
def test_the_power_to_go_back_to(config, expected):
    assert find(radio0=radio({"band": "5g"} | config, "wlan0")).configured_power == expected


def test_an_ssid_cannot_pass_for_the_channel():
    assert iw.parse_interfaces(IW_DEV)["wlan1"].on_air == ReadBack(6, 20, 20)


def test_a_radio_in_its_radar_check_is_not_on_air():
    assert iw.parse_reading("channel 52 (5260 MHz), width: 20 MHz\ntxpower 20.00 dBm") is None


def test_a_phys_limits_are_those_of_its_5_ghz_band():
    (phy,) = iw.parse_phys(
        "phy#3\nWiphy wl1\n\tBand 1:\n\t\t\t* 2412 MHz [1] (20.0 dBm)\n\tBand 2:\n"
        "\t\tVHT Capabilities (0x339b79f6):\n\t\tHE Iftypes: AP\n\t\t\t* 5180.0 MHz [36] (20.0 dBm) (no IR)\n"
        "\t\t\t* 5500 MHz [100] (26.0 dBm) (radar detection)\n\t\t\t* 5720 MHz [144] (disabled)\n"
        "\tBand 4:\n\t\t\t* 6695 MHz [149] (12.0 dBm)\n"
    ).values()
    channels = {36: iw.Channel(20, False, True), 100: iw.Channel(26, True, False)}
    assert phy == iw.Phy("wl1", channels, (20, 40, 80, 160), ("HT", "VHT", "HE"))


@pytest.mark.parametrize(
    ("band", "lines", "widest_mhz", "families"),
    [
        (5, "VHT Capabilities (0x738139b1):", 160, "HT VHT"),  # MT7915: Extended NSS BW in bit 30
        (5, "VHT Capabilities (0x338001b2):|HE Iftypes: AP|HE160/5GHz", 160, "HT VHT HE"),
        (5, "VHT Capabilities (0x338001b2):|HE Iftypes: managed|HE160/5GHz|HE Iftypes: AP", 80, "HT VHT HE"),
        (5, "VHT Capabilities (0x338001b2):|HE Iftypes: managed, AP/VLAN", 80, "HT VHT"),
        (5, "Capabilities: 0x11ef", 40, "HT"),
        (2.4, "Capabilities: 0x11ef|VHT Capabilities (0x338001b2):", 40, "HT"),
        (2.4, "Capabilities: 0x1ec|HE Iftypes: AP", 20, "HT HE"),
        (6, "HE Iftypes: managed, AP|HE160/5GHz|EHT Iftypes: AP", 160, "HE EHT"),
    ],
)
def test_what_a_band_can_do(band, lines, widest_mhz, families):
    number = {2.4: 1, 5: 2, 6: 4}[band]
    (phy,) = iw.parse_phys(f"phy#0\n\tBand {number}:|{lines}\n".replace("|", "\n\t\t"), band).values()
    assert (max(phy.widths_mhz), phy.families) == (widest_mhz, tuple(families.split()))


def test_a_radios_own_country_counts_only_if_it_manages_itself():
    text = "global\ncountry 00: DFS-UNSET\n\nphy#1\ncountry US: DFS-FCC\n\n"
    text += "phy#0 (self-managed)\ncountry DE: DFS-ETSI\n"
    assert [iw.parse_country(text, phy) for phy in (0, 1, None)] == ["DE", "00", "00"]


@pytest.mark.parametrize(
    ("change", "risky"),
    [
        ("wireless.net0.ssid='office'", False),  # on air already
        ("wireless.net0.ssid='Bob'\\''s'", True),
        ("-wireless.net0", True),
        ("wireless.net0.device='radio1'", True),
        ("-wireless.radio0.disabled", False),
        ("wireless.radio0.disabled='1'", True),
        ("wireless.net0.maclist+='02:00:00:00:00:01'", True),
        ("wireless.radio0.channel='40'", False),
        ("wireless.radio1.disabled='1'", False),
        ("wireless.elsewhere.key='new'", False),
        ("network.cfg030f15.ports-='lan1'", True),
    ],
)
def test_which_pending_edits_could_cut_the_link(change, risky):
    config = "wireless.radio0=wifi-device\nwireless.radio1=wifi-device\n"
    for name, device in (("net0", "radio0"), ("elsewhere", "radio1")):
        if change != f"-wireless.{name}":
            config += f"wireless.{name}=wifi-iface\nwireless.{name}.device='{device}'\n"
    found = pending.parse_pending(change, config + ("" if change[0] == "-" else change))
    assert len(found.edits) == 1
    assert bool(found.hazards(find(radio0=radio({"band": "5g"}, "wlan0")))) == risky


@pytest.mark.parametrize(
    ("channel", "width", "least_s"),
    [(36, 80, 0), (149, 80, 0), (36, 160, 60), (116, 20, 60), (116, 40, 600), (132, 80, 60)],
)
def test_the_radar_wait(channel, width, least_s):
    assert least_s <= radar_wait_s(channel, width) <= 1.2 * least_s


def reading(power):
    return f"read;ssid;channel 36 (5180 MHz), width: 20 MHz, center1: 5180 MHz;txpower {power}.00 dBm"


def evidence(*notes):
    """The AP answers at an uptime of 130 s, about a run that began at 105 s."""
    return on_air_throughout(parse_answer("\n".join(["ok", "7", *notes, "130.00"]), "ap"), 7, 25, "ap")


def test_only_what_was_on_air_during_the_run_counts():
    notes = (f"100.00 {reading(23)}", f"101.00 {reading(4)}", "118.00 ended")
    assert evidence(*notes) == ReadBack(36, 20, 4)


@pytest.mark.parametrize(
    ("notes", "doubt"),
    [
        ([f"106.00 {reading(4)}"], "began before the setting"),
        ([f"100.00 {reading(4)}", "110.00 read", f"112.00 {reading(4)}"], "off air"),
        ([f"100.00 {reading(4)}", f"110.00 {reading(23)}", f"112.00 {reading(4)}"], "changed from"),
        ([f"90.00 {reading(4)}", "104.00 ended"], "before the run began"),
        ([], "off air"),
    ],
)
def test_notes_that_prove_nothing(notes, doubt):
    with pytest.raises(EquipmentError, match=doubt):
        evidence(*notes)


@pytest.mark.parametrize("text", ["", "ok\n", "ok\n7\n100.00 read;ss"])
def test_half_an_answer_is_none(text):
    with pytest.raises(Unreachable):
        parse_answer(text, "ap")
