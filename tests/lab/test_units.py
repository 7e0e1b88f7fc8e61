"""What systemd can tell of the shipped units without running them."""

import re
import subprocess

import pytest

from drivers.openwrt.waiting import Patience
from tests.lab.image import REPOSITORY

UNITS = REPOSITORY / "systemd"
SERVICES = ["tmb-survey@.service", "tmb-survey-round@.service"]


@pytest.fixture
def analyze(program, tmp_path):
    """Runs systemd-analyze on an instance of a template, with a program in place of the installed one."""
    for unit in UNITS.glob("*@.*"):
        text = unit.read_text().replace("/opt/tmb-survey/bin/tmb-survey", program("true"))
        (tmp_path / unit.name.replace("@", "@office")).write_text(text)

    def run(unit, *arguments):
        command = [program("systemd-analyze"), *arguments, tmp_path / unit.replace("@", "@office")]
        return subprocess.run(command, capture_output=True, text=True, check=True)

    return run


@pytest.mark.parametrize("service", SERVICES)
def test_exposure_is_3_or_lower(analyze, service):
    printed = analyze(service, "security", "--offline=true").stdout
    assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", printed)[1]) <= 3.0


@pytest.mark.parametrize("unit", [*SERVICES, "tmb-survey-round@.timer"])
def test_systemd_understands_every_line(analyze, unit):
    assert "tmb-survey" not in analyze(unit, "verify").stderr


@pytest.mark.parametrize("service", SERVICES)
def test_a_restore_ends_before_systemd_would_kill_it(service):
    stop_s = int(re.search(r"^TimeoutStopSec=(\d+)$", (UNITS / service).read_text(), re.MULTILINE)[1])
    patience, iperf3_and_start_up_s = Patience(), 15
    # A last question, and then the release, may each begin just as the time is up.
    assert patience.repair_s + 3 * patience.answer_s + patience.settle_s + iperf3_and_start_up_s < stop_s


def test_both_services_are_confined_and_cleaned_up_alike():
    # Each file is whole, so that one copied alone never runs as root.
    texts = [(UNITS / service).read_text() for service in SERVICES]
    daemon, one_round = (text[text.index("ExecStopPost=") :].split("[Install]")[0].strip() for text in texts)
    assert daemon == one_round
