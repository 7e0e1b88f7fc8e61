"""Damaged text sources end in a result or a refusal. TMB_SURVEY_FUZZ_CASES sets how many are tried."""

import gzip
import io
import os
import random
import re

import openpyxl
import pytest

from collector.errors import InputError
from collector.sources import load
from collector.sources.frames.file_sets import frame_tables
from collector.tables import read_locations, read_points
from drivers.errors import CaptureFileError
from fitting import variance
from tests.collector.sources.files import export, paper_row
from tests.drivers.frames.building import AP, LAPTOP

CASES = int(os.environ.get("TMB_SURVEY_FUZZ_CASES", "15"))
MEASUREMENTS = (
    "location,spot,x_m,y_m,walls_brick,floor,channel,time_s,tx_power_dbm,rssi_dbm,mcs,phy\n"
    "a,,3,4,1,0,36,1,20,-50,7,vht\na,n,3,4,1,0,40,2,20,-52.5,7,vht\n,,9,1,2,1,36,3,4,,,\n"
)
HEADED = (
    "frame.number\tframe.time_epoch\tradiotap.dbm_antsignal\twlan.ta\twlan.ra\twlan.fc.type_subtype\t"
    "radiotap.mcs.index\twlan_radio.channel\twlan_radio.phy\tframe.len\n"
    + f"1\t1700000000.5\t-50,-52\t{AP}\t{LAPTOP}\t0x0028\t15\t36\t7\t1500\n"
    * 3
)
TOKENS = [
    *(b"", b"0", b"-1", b"1e999", b"-1e308", b"nan", b"inf", b"9" * 30, b"0x" + b"f" * 20, b"1,234", b"0.5"),
    *(b'"', b",", b";", b"\t", b"\n", b"\r", b"\0", b"\xff", b"#", b"..", b"/", b"=1", b"\xef\xbb\xbf"),
    *(b"file", b"location", b"distance_m", b"path_loss_db", b"walls_", b"bssid", b"frame.len", b"Total"),
]


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in MEASUREMENTS.splitlines():
        book.active.append(line.split(","))
    book.save(content)
    return content.getvalue()


SEEDS = {
    "measurements": MEASUREMENTS.encode(),
    "semicolons": b"Title\nDistance (m);RSSI (dBm);Frequency\n1,5;-40;5180\n7;-61,5;5180\n",
    "runs": b"file,location,distance_m,channel,bandwidth_mhz\na.txt,1,2,36,20\nb.txt,2,9,36,80\n",
    "paper": (paper_row(-50) + paper_row(-60, width_code=4)).encode(),
    "headed": HEADED.encode(),
    "workbook": workbook(),
}


def damaged(content, rng):
    pieces = re.split(rb"([,;\t\n])", content)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice(
            [rng.choice(TOKENS), rng.choice(TOKENS), rng.choice(pieces), rng.randbytes(2)]
        )
    content = b"".join(pieces)
    content = rng.choice([content] * 4 + [gzip.compress(content), content.decode("latin-1").encode("utf-16")])
    return content[: rng.randrange(len(content))] if rng.random() < 0.1 else content


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_source_gives_sense_or_a_refusal_that_names_it(tmp_path, seed):
    export(tmp_path / "a.txt", -50)
    export(tmp_path / "b.txt", -70)
    path, warnings, refusals = tmp_path / "damaged", [], []

    def observe():
        observations = load(path, timeline=True)
        assert observations.runs["packets"].sum() == observations.counts["packets"].sum()
        assert not (observations.locations["distance_m"] <= 0).any()
        variance(observations)

    readers = [
        observe,
        lambda: list(frame_tables(path, warn=warnings.append)),
        lambda: read_locations(path, warn=warnings.append),
        lambda: read_points(path, warn=warnings.append),
    ]
    for case in range(CASES):
        path.write_bytes(damaged(SEEDS[seed], random.Random(f"{seed} {case}")))
        for read in readers:
            try:
                read()
            except (InputError, CaptureFileError) as refusal:
                refusals.append(str(refusal))
    assert [refusal for refusal in refusals if str(path) not in refusal] == []
