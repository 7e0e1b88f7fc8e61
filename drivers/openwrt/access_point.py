"""OpenWrt as an `AccessPoint`.

Channel and width go through netifd, always at the AP's own power, so that the laptop can rejoin and see the
result. Only then is the power set, with `iw`: that takes no restart, and is on air before the AP answers.
So when a low power cuts the link, the run can start at once, and the AP's notes vouch for it afterwards.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field

from drivers.equipment.protocols import ReadBack, SettingRefused, Shell, Station, Tell, Unreachable
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.openwrt import pending
from drivers.openwrt.evidence import on_air_throughout
from drivers.openwrt.inspection import Facts, inspect
from drivers.openwrt.radio import Radio
from drivers.openwrt.script import Answer
from drivers.openwrt.tenancy import DEFAULT_LEASE_S, UNDONE, Lapsed, Step, Tenancy, now
from drivers.openwrt.waiting import Patience, Waiter, radar_wait_s, shape

_LONGEST_UNRENEWED_RUN_S = 15


@dataclass
class PowerLease:
    bssid: str
    link_up: bool
    _step: Step
    _fetch_notes: Callable[[], Answer]
    _host: str
    _earlier_notes: int
    _began: float = field(default_factory=now)

    def held(self) -> bool:
        return now() < self._step.safe_until

    def read_back(self) -> ReadBack:
        answer = self._fetch_notes()
        self.link_up = answer.holds(self._step.serial)
        began_ago_s = now() - self._began
        return on_air_throughout(answer, self._step.serial, began_ago_s, self._host, self._earlier_notes)


@contextmanager
def openwrt(
    shell: Shell,
    station: Station | None,
    *,
    radio: str | None = None,
    country: str | None = None,
    lease_s: float | None = None,
    tell: Tell = lambda message: None,
    patience: Patience | None = None,
) -> Iterator["OpenWrt"]:
    """Claims the AP and undoes what a dead collector left on it. Restores it when the block ends."""
    with closing(Tenancy(shell, lease_s or DEFAULT_LEASE_S)) as tenancy:
        waiter = Waiter(shell, station, tell, patience or Patience())
        access_point = OpenWrt(shell, tenancy, waiter, radio, country, tell)
        try:
            access_point.begin()
            yield access_point
        except KeyboardInterrupt:
            waiter.hurry()
            raise
        finally:
            access_point.restore()


class OpenWrt:
    facts: Facts  # as the AP was found

    def __init__(
        self,
        shell: Shell,
        tenancy: Tenancy,
        waiter: Waiter,
        radio: str | None,
        country: str | None,
        tell: Tell,
    ) -> None:
        self._shell = shell
        self._tenancy = tenancy
        self._wait = waiter
        self._patience = waiter.patience
        self._radio_name = radio
        self._country = country
        self._tell = tell
        self.repaired: list[str] = []
        self._radio: Radio | None = None  # as last seen; None if that may be out of date
        self._loaded: dict[str, str] | None = None  # our options that netifd has; None if unknown
        self._found: Facts | None = None  # None until this claim has been inspected
        self._rules: Facts | None = None  # the same, once the campaign's country is in force
        self._changed = self._has_joined = False

    def begin(self) -> None:
        """A collector that died a moment ago may have left the link cut, so this waits out a lease."""
        self._claim(self._tenancy.lease_s + self._patience.rejoin_s / 2, first=True)
        for caution in self.facts.cautions:
            self._tell(caution)

    def on_air(self) -> Setting | None:
        seen = (self._radio if self._tenancy.claimed and self._radio else self.facts.radio).on_air
        return Setting(seen.channel, seen.bandwidth_mhz, round(seen.tx_power_dbm)) if seen else None

    @contextmanager
    def applied(self, setting: Setting, hold_s: float) -> Iterator[PowerLease]:
        try:
            lease = self._apply(setting, hold_s)
        except Lapsed:  # it rebooted, or the walk took us out of range
            lease = self._apply(setting, hold_s)
        try:
            yield lease
        except EquipmentError:
            self._radio = self._loaded = None  # someone may have reloaded it
            raise
        finally:
            self._tenancy.need(0)

    def rest(self) -> None:
        tenancy = self._tenancy
        if tenancy.claimed and tenancy.in_touch and tenancy.step and tenancy.step.safe_until:
            with suppress(Unreachable, Lapsed):  # the lease does the same
                tenancy.send("rest", timeout_s=self._patience.answer_s, needed_s=0)

    def restore(self) -> None:
        if not self._tenancy.claimed:
            return
        changed, self._changed = self._changed, False
        if changed and self._radio is None:  # stopped in the middle of a restart
            self._wait.until_joined(self.facts.radio, self._patience.hurried_s)
        try:
            undone = self._tenancy.release(self._wait.answer_s())
        except EquipmentError as error:
            if changed:
                self._tell(f"{error} It restores itself within {self._tenancy.lapses_in_s:.0f} s.")
            return
        if "radio" in undone and self._found:
            self._wait.until_restored(self._found.radio, self._radio)

    def _claim(self, patience_s: float, *, first: bool = False) -> None:
        self._found = self._rules = self._radio = None
        left = self._wait.until_answered(self._tenancy.claim, patience_s, first=first)
        if first:
            self.repaired = [UNDONE[each] for each in left]
        if "radio" in left:
            self._wait.let_go_down()
        # Booting, restoring or checking for radar: the radio may take a while.
        self.facts = self._found = self._wait.until_answered(self._inspect, patience_s + radar_wait_s(52, 20))
        self._radio, self._loaded = self.facts.radio, {}
        self._radio_name = self.facts.radio.name
        self._rules = None if self._new_country() else self.facts

    def _inspect(self, timeout_s: float) -> Facts:
        return inspect(self._shell, self._radio_name, self._wait.joined_bssid(), timeout_s)

    def _new_country(self) -> str | None:
        return self._country if self._country != self.facts.global_country else None

    def _comeback_s(self) -> float:
        """How long a lost AP may take to return to its own settings, and the laptop to rejoin."""
        original = self.facts.radio.on_air
        radar_s = radar_wait_s(original.channel, original.bandwidth_mhz) if original else 0
        return max(self._tenancy.lapses_in_s + self._patience.rejoin_s, 2 * self._patience.rejoin_s) + radar_s

    def _renew(self) -> Answer:
        return self._wait.until_answered(self._tenancy.renew, self._comeback_s())

    def _apply(self, setting: Setting, hold_s: float) -> PowerLease:
        if self._tenancy.claimed and not self._tenancy.in_touch:
            self._renew()
        if not self._tenancy.claimed or self._found is None:
            self._claim(self._comeback_s())
        radio = self._tune(setting)
        self._join(radio)
        return self._set_power(radio, setting, hold_s)

    def _tune(self, setting: Setting) -> Radio:
        """The radio, on air on the setting's channel and width."""
        if self._rules and (obstacle := self._rules.channel_obstacle(setting)):
            raise SettingRefused(obstacle)
        wanted = {"channel": str(setting.channel), "htmode": f"{self._family()}{setting.bandwidth_mhz}"}
        if country := self._new_country():
            wanted["country"] = country
        if self._radio is None:
            self._radio = self._wait.until_seen(self.facts.radio, self._comeback_s())
        radio = self._radio
        as_wanted = all(radio.options.get(option) == wanted[option] for option in wanted.keys() - {"channel"})
        # What the AP has once turned into something else is not asked again for each power.
        if not (as_wanted and _is_tuned(radio.on_air, setting)) and self._loaded != wanted:
            radio = self._restart(radio, setting, wanted)
        if not _is_tuned(radio.on_air, setting):
            raise SettingRefused(
                f"The AP came up on {radio.on_air} when asked for {setting}. It may be avoiding a neighbour "
                "or radar, or the country forbids it. Choose another channel, or set ap.country.",
                radio.on_air,
            )
        return radio

    def _family(self) -> str:
        """HT would turn 802.11ac off, and change what an MCS number means. A newer family is kept."""
        own = self.facts.radio.options.get("htmode", "").rstrip("0123456789+-")
        return own if own in ("HE", "EHT") else "HT" if self.facts.phy.families == ("HT",) else "VHT"

    def _restart(self, before: Radio, setting: Setting, wanted: dict[str, str]) -> Radio:
        found = self.facts
        if found.hazard:
            raise SettingRefused(found.hazard)
        masks = pending.masks(found.edits, found.radio)
        unset = "country" in wanted and not found.radio.options.get("country")
        undo = [found.global_country or "00" if unset else "-", found.radio.name, *_pairs(masks)]
        # Without the scan, hostapd starts sooner and cannot swap the primary and secondary channels.
        options = _pairs(masks | wanted | {"noscan": "1"})
        radar_s = radar_wait_s(setting.channel, setting.bandwidth_mhz)
        if radar_s:
            self._tell(f"Channel {setting.channel} needs a radar check: a minute or more without a link.")
        patience_s = radar_s + max(self._patience.rejoin_s, self._tenancy.lease_s)
        needed_s = patience_s - self._tenancy.grace_s
        self._radio, self._loaded, self._changed = None, None, True
        with self._tenancy.without_renewals():
            with suppress(Unreachable):  # the radio may have gone down under the answer
                arguments = (" ".join(undo), found.radio.name, *options)
                self._tenancy.send(
                    "restart", *arguments, timeout_s=self._patience.answer_s, needed_s=needed_s
                )
            try:
                radio = self._wait.until_tuned(before, setting, wanted, patience_s)
            except EquipmentError:
                self._tenancy.in_touch = False
                raise
            finally:
                self._tenancy.need(0)
        self._radio, self._loaded = radio, wanted
        if self._rules is None:
            self._rules = self._wait.until_answered(self._inspect, self._patience.rejoin_s)
        return radio

    def _join(self, radio: Radio) -> None:
        """A laptop that is slow to rejoin must not pass for one that is out of range."""
        if not self._wait.until_joined(radio, 0):
            self.rest()
            # Managed by cable, the AP can be reached from where even its own power is not heard.
            if not self._wait.until_joined(radio, self._patience.rejoin_s) and self._has_joined:
                return
        joined = self._wait.joined_bssid()
        if joined != radio.bssid:
            raise EquipmentError(
                f"The laptop is connected to {joined or 'nothing'}, and the AP's 5 GHz radio is "
                f"{radio.bssid}. Connect capture.interface to it, and lock its profile to that BSSID."
            )
        self._has_joined = True

    def _set_power(self, radio: Radio, setting: Setting, hold_s: float) -> PowerLease:
        tenancy, answer_s = self._tenancy, self._patience.answer_s
        arguments = (
            radio.ifname,
            self.facts.phy.name,
            setting.tx_power_dbm,
            self.facts.radio.configured_power,
        )
        self._changed, answer = True, None
        with suppress(Unreachable):  # the ordinary case far from the AP: the answer is too weak to arrive
            needed_s = answer_s + hold_s
            answer = tenancy.send("power", *arguments, timeout_s=answer_s, needed_s=needed_s)
            tenancy.need(min(hold_s, _LONGEST_UNRENEWED_RUN_S))
        assert tenancy.step
        notes = len(self._verified(answer, tenancy.step, setting).notes) if answer else 0
        return PowerLease(radio.bssid, answer is not None, tenancy.step, self._renew, self._shell.name, notes)

    def _verified(self, answer: Answer, step: Step, setting: Setting) -> Answer:
        """The answer that shows the setting on air."""

        def reading(answer: Answer) -> ReadBack:
            return on_air_throughout(answer, step.serial, 0, self._shell.name)

        try:
            seen = reading(answer)
            if not seen.matches(setting):  # some drivers report a new power a moment late
                time.sleep(self._patience.pause_s)
                seen = reading(answer := self._renew())
            if not _is_tuned(seen, setting):
                raise EquipmentError(f"The AP has gone to {seen} by itself. Is someone else using it?")
        except EquipmentError:
            self._radio = self._loaded = None
            raise
        if not seen.matches(setting):
            known = self._rules.power_obstacle(setting) if self._rules else None
            unknown = f"The AP gives {seen.tx_power_dbm:g} dBm when asked for {setting.tx_power_dbm}."
            raise SettingRefused(known or f"{unknown} Set ap.country, or change tx_power_dbm.", seen)
        return answer


def _is_tuned(on_air: ReadBack | None, setting: Setting) -> bool:
    return on_air is not None and shape(on_air) == shape(setting)


def _pairs(options: dict[str, str]) -> list[str]:
    return [f"{option}={value}" for option, value in options.items()]
