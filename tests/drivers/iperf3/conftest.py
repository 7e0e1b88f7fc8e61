import pytest

from tests.drivers.iperf3.loopback import free_port


@pytest.fixture
def port(program):
    program("iperf3")
    return free_port()
