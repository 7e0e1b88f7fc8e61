"""The scanner against a kernel that behaves as net/wireless/scan.c says. The lab has the real one."""

import errno
import struct
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.equipment.ssid import EVERY_SSID, ssid_text
from drivers.errors import EquipmentError
from drivers.monitor.interfaces import Abilities, BandAbilities, Interface, Refused
from drivers.networkmanager.bus import BusError
from drivers.scan.cache import entries
from drivers.scan.kernel import Event
from drivers.scan.scanner import AdapterScanner
from drivers.simulated.clock import VirtualClock

UNAVAILABLE, ACTIVATED = 20, 100  # NMDeviceState
CHANNELS = frozenset({2412, 2437, 2462, 5180, 5200})
A, B = "02:00:00:00:00:0a", "02:00:00:00:00:0b"


def reply(bssid, ssid=b"office", *, dbm=-50, age_ms=0, capability=0x0411, more=b"", mhz=5180):
    """One message of GET_SCAN, numbered as in nl80211.h."""
    fields = {
        1: bytes.fromhex(bssid.replace(":", "")),
        2: struct.pack("I", mhz),
        5: struct.pack("H", capability),
        6: bytes([0, len(ssid)]) + ssid + more,
        10: struct.pack("I", age_ms),
        **({8: b"\x50"} if dbm is None else {7: struct.pack("i", 100 * dbm)}),
    }
    return {
        47: b"".join(struct.pack("HH", 4 + len(v), k) + v + bytes(-len(v) % 4) for k, v in fields.items())
    }


class Kernel:
    """Scans take 3 s. `on_air` is heard by each that covers its channel, and stays in the cache."""

    def __init__(self, on_air, *, refusal=None, takes_s=3):
        self.takes_s = takes_s
        self.clock, self.on_air, self.refusal = VirtualClock(0), on_air, refusal
        self.seen, self.waiting, self.ends_at_s, self.channels, self.outcomes = {}, [], None, None, []

    def start(self, channels=CHANNELS):
        self.ends_at_s, self.channels = self.clock.monotonic() + self.takes_s, tuple(sorted(channels))
        self.waiting.append(Event("started", self.channels))

    def trigger(self, interface, frequencies_mhz):
        if code := self.refusal or (errno.EBUSY if self.ends_at_s else None):
            raise Refused("Could not scan.", code)
        self.start(frequencies_mhz)

    def events(self, interface, wait_s):
        self.clock.sleep(wait_s)
        if self.ends_at_s and self.clock.monotonic() >= self.ends_at_s:
            self.ends_at_s, kind = None, self.outcomes.pop(0) if self.outcomes else "ended"
            if (kind == "ended" or self.takes_s > 9) and 5180 in self.channels:
                self.seen |= {bssid: (dbm, self.clock.monotonic() - 1) for bssid, dbm in self.on_air.items()}
            self.waiting.append(Event(kind, self.channels))
        found, self.waiting = self.waiting, []
        return found

    def cache(self, interface):
        now_s = self.clock.monotonic()
        return entries(
            reply(b, dbm=dbm, age_ms=int(1000 * (now_s - at_s))) for b, (dbm, at_s) in self.seen.items()
        )

    def abilities(self, interface):
        return Abilities(
            False, {5: BandAbilities(CHANNELS, {}), 6: BandAbilities(frozenset(range(5955, 7115, 20)), {})}
        )


def scanner(kernel, request=None, state=ACTIVATED):
    manager = SimpleNamespace(
        is_managed=lambda: request is not None,
        state=lambda: SimpleNamespace(state=state),
        request_scan=request,
    )
    return AdapterScanner(kernel, Interface("wlan0", 3, 0, "managed", ""), manager, kernel.clock)


def heard(adapter):
    scan = adapter.scan(lambda: None)
    return {each.bssid: each.rssi_dbm for each in scan.heard}, scan.stale


def test_what_only_the_cache_remembers_is_left_out():
    kernel = Kernel({A: -74, B: -60})
    adapter = scanner(kernel)
    assert heard(adapter) == ({A: -74, B: -60}, 0)
    kernel.on_air = {A: -27}
    assert heard(adapter) == ({A: -27}, 1)


def test_a_scan_already_under_way_or_aborted_is_followed_by_another():
    kernel = Kernel({A: -50})
    kernel.start()
    kernel.outcomes = ["ended", "aborted"]
    assert heard(scanner(kernel)) == ({A: -50}, 0)
    assert 9 <= kernel.clock.monotonic() < 13


def test_with_no_root_a_scan_of_a_few_channels_does_not_pass_for_silence():
    kernel, answers = Kernel({A: -50}, refusal=errno.EPERM), [None, {2412}, CHANNELS]

    def request():
        if (channels := answers.pop(0)) is None:
            raise BusError("Scanning not allowed.", "org.freedesktop.NetworkManager.Device.NotAllowed")
        kernel.start(channels)

    assert (heard(scanner(kernel, request)), answers) == (({A: -50}, 0), [])


def test_a_scan_that_the_supplicant_times_out_counts_for_the_channels_that_it_surely_reached():
    kernel = Kernel({A: -50}, refusal=errno.EPERM, takes_s=10)
    kernel.outcomes = ["aborted"]
    scan = scanner(kernel, lambda: kernel.start({*CHANNELS, *range(5955, 7115, 20)})).scan(lambda: None)
    assert ([each.bssid for each in scan.heard], scan.cut_short) == ([A], True)
    assert scan.frequencies_mhz > CHANNELS
    assert 25 <= len(scan.frequencies_mhz) <= 10 / 0.311  # mac80211's time for a passive channel


def test_what_a_slow_scan_heard_first_is_read_before_the_kernel_forgets_it():
    kernel = Kernel({}, takes_s=35)

    def cache(interface):
        age_s = kernel.clock.monotonic() - 0.5
        return entries([reply(A, age_ms=int(1000 * age_s))] if age_s < 30 else [])

    kernel.cache = cache
    assert heard(scanner(kernel)) == ({A: -50}, 0)


def test_6_ghz_is_scanned_on_its_preferred_channels_until_an_ap_announces_more():
    kernel = Kernel({A: -50})
    adapter = scanner(kernel)
    kernel.cache = lambda interface: entries([reply(A, more=bytes([201, 0]))])
    first, second = (adapter.scan(lambda: None).frequencies_mhz - CHANNELS for _ in range(2))
    assert (min(first), len(first), len(second)) == (5975, 15, 58)


def denied():
    raise BusError("Not authorized.", "org.freedesktop.NetworkManager.PermissionDenied")


@pytest.mark.parametrize(
    ("refusal", "manager", "cure"),
    [
        (errno.EPERM, {}, "needs root or NetworkManager"),
        (errno.EPERM, {"request": denied}, "not over SSH"),
        (errno.EPERM, {"request": denied, "state": UNAVAILABLE}, "nmcli radio wifi on"),
        (errno.EPERM, {"request": lambda: None}, "finished no scan"),
        (errno.ENETDOWN, {}, "wlan0 is down"),
        (errno.EBUSY, {}, "stayed busy"),
    ],
)
def test_a_scan_that_cannot_be_made_is_an_error_with_its_cure(refusal, manager, cure):
    with pytest.raises(EquipmentError, match=cure):
        heard(scanner(Kernel({A: -50}, refusal=refusal), **manager))


def test_a_driver_without_dbm_is_not_taken_for_silence():
    with pytest.raises(EquipmentError, match="no signal strength in dBm"):
        heard(scanner(Kernel({A: None})))


def test_client_devices_are_no_aps():
    direct = bytes.fromhex("dd06506f9a090200")
    dump = [
        reply(A, b"DIRECT-xy-phone", more=direct),
        reply(A, b"ad hoc", capability=0x2),
        reply(B, more=direct),
    ]
    assert [each.bssid for each in entries(dump)] == [B]


def test_a_hidden_network_has_its_name_from_one_entry_and_its_signal_from_the_younger():
    (entry,) = entries([reply(A, b"staff", dbm=-74, age_ms=20_000), reply(A, bytes(5), dbm=-27, age_ms=50)])
    assert (entry.ssid, entry.rssi_dbm, entry.age_s) == ("staff", -27, 0.05)


@given(st.binary(max_size=32), st.binary(max_size=60))
def test_any_name_and_any_elements_give_harmless_text(name, more):
    (entry,) = entries([reply(A, name, more=more)])
    assert entry.ssid.encode().decode() == entry.ssid != EVERY_SSID
    assert len(entry.ssid.splitlines()) <= 1
    assert not set(entry.ssid) & set("\0\x1b\x9b")


def test_an_ssid_is_kept_as_written_where_it_is_text():
    assert [ssid_text(each) for each in ("café ☕".encode(), b"caf\xe9\n")] == ["café ☕", r"caf\xe9\x0a"]
