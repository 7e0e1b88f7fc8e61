import json
import random

import pytest

from collector.errors import InputError
from collector.sources import formats, load
from collector.sources.formats.definition import Format
from collector.sources.formats.exported import ExportedFrames
from collector.sources.frames.dataframe import load_frames
from drivers.errors import CaptureFileError
from tests.collector.files.plans import drawn
from tests.collector.sources.files import summary, write
from tests.collector.sources.formats import samples
from tests.collector.sources.formats.test_formats import PACKERS
from tests.damage import CASES, spoilt_bytes, spoilt_document, spoilt_text
from tests.drivers.frames import building as b


def test_a_new_format_is_one_definition_and_one_line(tmp_path, monkeypatch):
    def frames(path, reading):
        levels = enumerate(path.read_text().split()[1:], 1)
        yield ExportedFrames.of([{"row": n, "rssi_dbm": -int(text), "good_data": True} for n, text in levels])

    meter = Format("a meter's log", lambda head: head.text.startswith("METER"), frames=frames)
    monkeypatch.setattr(formats, "FORMATS", (meter, *formats.FORMATS))
    path = write(tmp_path / "20MHz10dBmpos1.log", "METER 50 52")
    assert summary(load(tmp_path), "location", "rssi_dbm") == [["1", -51]]
    assert list(load_frames(path)["rssi_dbm"]) == [-50, -52]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"GMBU\0\2\6\0" + bytes(99), "Network Monitor.*tshark -r"),
        (b.pcap([bytes(170)], link_type=119), "Prism.*monitor mode"),
        (b"SQLite format 3\0" + bytes(99), "kismetdb_to_pcap"),
        (drawn.esx(), "Ekahau.*--floor-plan"),
        (drawn.zipped({"openintent.json": drawn.openintent()}), "OpenIntent.*--floor-plan"),
        (drawn.zipped({"1m.pcap": samples.PCAP}), "zip archive.*Unpack it"),
        (drawn.dxf(), "DXF.*--floor-plan"),
        (drawn.picture(), r"PNG.*\[\[pictures\]\]"),
        (drawn.pdf((8, 8)), "PDF"),
        ('{"format": 1, "data": {}, "models": {}}', "a fit file.*--fit"),
        ('{"readings": [-50]}', "JSON.*CSV"),
        ("WigleWifi-1.6,appRelease=2\nMAC,SSID,RSSI,Type\n", "WiGLE.*x_m"),
        ("09:00:00.1 6.0 Mb/s 5180 MHz 11a -60dBm signal antenna 0 Beacon (lab)\n", "tcpdump -w"),
        ("wlan0 IEEE 802.11\n  Link Quality=50/70  Signal level=-60 dBm\n", "iwconfig.*iw dev"),
        (bytes(range(256)), "nor in a format that we know"),
    ],
    ids=range(15),
)
def test_a_format_that_is_not_read_is_named_with_the_way_out(tmp_path, content, said):
    with pytest.raises((InputError, CaptureFileError), match=f"a.dat.*{said}") as refusal:
        load(write(tmp_path / "a.dat", content))
    assert "UTF-8" not in str(refusal.value)


def test_a_picture_among_the_runs_does_not_stop_a_folder(tmp_path):
    write(tmp_path / "pos1.pcap", samples.PCAP)
    write(tmp_path / "plan.png", drawn.picture())
    assert summary(load(tmp_path), "packets") == [[3]]


AVS = b.pcap([samples.avs(-50) + b.beacon()] * 2, link_type=163)
SPOILERS = {
    **{name: lambda rng, t=text: spoilt_text(t.encode(), rng) for name, text in samples.TEXTS.items()},
    **{
        name: lambda rng, d=each: json.dumps(spoilt_document(d, rng))
        for name, each in samples.DOCUMENTS.items()
    },
    **{name: lambda rng, p=pack: spoilt_bytes(p(samples.PCAP), rng) for name, pack in PACKERS.items()},
    "avs": lambda rng: spoilt_bytes(AVS, rng),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SPOILERS)
def test_a_damaged_file_gives_sense_or_a_refusal_that_names_it(tmp_path, kind):
    path, refusals = tmp_path / "damaged", []
    for case in range(CASES // 3):
        write(path, SPOILERS[kind](random.Random(f"{kind} {case}")))
        try:
            observations = load(path, m_per_unit=0.05 if "heatmap" in kind else None)
        except (InputError, CaptureFileError) as refusal:
            refusals.append(str(refusal))
        else:
            assert observations.counts["rssi_dbm"].between(-128, 0).all()
    assert [refusal for refusal in refusals if str(path) not in refusal] == []
