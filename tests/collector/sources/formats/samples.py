"""Three readings of one AP, at -61, -62 and -64 dBm, as each program writes them."""

import json
import struct

from tests.collector.sources.files import frame
from tests.drivers.frames import building as b

LEVELS = [-61, -62, -64]
PCAP = b.pcap([frame(level) for level in LEVELS])
WIRESHARK_TITLES = ["No.", "Time", "Source", "Destination", "Protocol", "Length", "RSSI", "Info"]


def avs(level, kind=2, tuning=36):
    return struct.pack(">II16xIII8xIii8x", 0x80211001, 64, 8, tuning, 60, kind, level, -95)


def wireshark(rows, titles=WIRESHARK_TITLES):
    """Each row is a source, a destination, a level and the Info."""
    lines = [[n, f"{n / 10:.6f}", *row[:2], "802.11", 210, *row[2:]] for n, row in enumerate(rows, 1)]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in [titles, *lines])


def wireshark_beacon(level, sender=b.AP, ssid="lab"):
    return (
        sender,
        "Broadcast",
        f"{level} dBm",
        f'Beacon frame, SN=1, FN=0, Flags=........C, BI=100, SSID="{ssid}"',
    )


def iw_link(level, bssid=b.AP, rate="rx bitrate: 866.7 MBit/s VHT-MCS 9 80MHz short GI VHT-NSS 2"):
    return (
        f"Connected to {bssid} (on wlp2s0)\n\tSSID: caf\\xc3\\xa9\n\tfreq: 5240\n\tRX: 9 bytes (1 packets)\n"
        f"\tsignal: {level} dBm\n\t{rate}\n\ttx bitrate: 6.0 MBit/s\n\n\tbss flags:\tshort-slot-time\n"
    )


def heatmapper(levels, **last):
    wifi = {"ssid": "lab", "bssid": b.AP.replace(":", ""), "band": 6, "channel": 5, "channelWidth": 40}
    points = [
        {
            "id": f"Point_{n}",
            "x": 50 + 20 * 2**n,
            "y": 90,
            "isEnabled": True,
            "wifiData": wifi | {"rssi": level},
        }
        for n, level in enumerate(levels)
    ]
    points[-1] |= last
    return {"apMapping": [], "surveyPoints": points}


def survey_heatmap(levels):
    link = {"mac": b.AP, "ssid": "lab", "frequency": 5975, "tx_power": 3.0}
    points = [
        {"x": 50 + 20 * 2**n, "y": 90, "failed": False, "result": link | {"signal_mbm": level}}
        for n, level in enumerate(levels)
    ]
    return {"img_path": "a.png", "survey_points": points}


TSHARK_JSON = [
    {"_source": {"layers": {"wlan.ta": [b.AP], "radiotap.dbm_antsignal": [str(level), "-70"]}}}
    for level in LEVELS
]
TEXTS = {
    "wireshark": wireshark(map(wireshark_beacon, LEVELS)),
    "tshark-json": json.dumps(TSHARK_JSON, indent=2),
    "iw-link": "".join(map(iw_link, LEVELS)),
    "iw-station": "".join(
        f"Station {b.AP} (on wlan0)\n\tsignal:  \t{level} [-70, -71] dBm\n\tsignal avg:\t-9 dBm\n"
        "\tlast ack signal:-8 dBm\n\tavg ack signal:\t-7 dBm\n"
        for level in LEVELS
    ),
    "iw-scan": "".join(f"BSS {b.AP}(on wlan0)\n\tfreq: 2412\n\tsignal: {level}.00 dBm\n" for level in LEVELS),
    "airodump-log": "LocalTime, GPSTime, ESSID, BSSID, Power, Security, Latitude, Longitude, Type\n"
    + "".join(f"2024-05-01 09:00:00,0,a,b,{b.AP},{level}, WPA2 ,0.0,0.0,AP\n" for level in [*LEVELS, -1])
    + f"2024-05-01 09:00:00,0,a,{b.LAPTOP},-20, WPA2 ,0.0,0.0,Client\n",
    "airodump": "\r\nBSSID, First time seen, Last time seen, channel, Speed, Privacy, Cipher, "
    "Authentication, Power, # beacons, # IV, LAN IP, ID-length, ESSID, Key\r\n"
    + "".join(f"{b.AP}, 0, 0, 11, 54, OPN, , , {level}, 9, 0, 0.0.0.0, 3, a,b, \r\n" for level in LEVELS)
    + f"\r\nStation MAC, First time seen, Last time seen, Power\r\n{b.LAPTOP}, 0, 0, -20\r\n",
    "bare": "".join(f"{level}\n" for level in LEVELS),
}
DOCUMENTS = {"heatmapper": heatmapper(LEVELS), "survey-heatmap": survey_heatmap(LEVELS), "json": TSHARK_JSON}
