from contextlib import closing

import pytest

pytest.register_assert_rewrite("tests.lab.bench", "tests.lab.stored")

from tests.lab.bench import Lab  # noqa: E402

PROGRAMS = ("qemu-system-x86_64", "apt-get", "dropbear", "hostapd", "iperf3", "iw", "systemctl", "wpa_cli")


@pytest.fixture(scope="session")
def lab(program, tmp_path_factory):
    for name in PROGRAMS:
        program(name)
    with closing(Lab(lambda: tmp_path_factory.mktemp("guest"))) as lab:
        yield lab


@pytest.fixture
def bench(lab):
    """The AP is at 80 MHz and 23 dBm, and 50 dB from the laptop."""
    with lab.bench() as bench:
        yield bench
