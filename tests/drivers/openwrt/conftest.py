import pytest

from drivers.openwrt.access_point import openwrt
from drivers.openwrt.waiting import Patience
from tests.drivers.openwrt.router import Router

# The router answers or fails at once, so only the bounds that a test must never reach stay long.
QUICK = Patience(answer_s=1, settle_s=0, pause_s=0.02)


@pytest.fixture
def router(program, tmp_path):
    made = Router(program, tmp_path / "router")
    yield made
    made.switch_off()


@pytest.fixture
def told():
    return []


@pytest.fixture
def claim(router, told):
    return lambda **options: openwrt(router, router, tell=told.append, **{"patience": QUICK} | options)
