"""OpenWrt as an `AccessPoint`.

Channel, width and PHY go through netifd, always at the AP's own power, so that the laptop can rejoin and see
the result. Only then is the power set.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial

from drivers.equipment.protocols import ReadBack, SettingRefused, Shell, Station, Tell, Unreachable
from drivers.equipment.setting import Setting
from drivers.errors import EquipmentError
from drivers.openwrt.inspection import Facts, inspect, read_pending
from drivers.openwrt.limits import Limits
from drivers.openwrt.log import does_not_start
from drivers.openwrt.pending import Pending
from drivers.openwrt.power import PowerControl, PowerLease
from drivers.openwrt.radio import Radio
from drivers.openwrt.regulatory_db import fetch_rules
from drivers.openwrt.script import Answer
from drivers.openwrt.tenancy import DEFAULT_LEASE_S, UNDONE, Lapsed, Tenancy
from drivers.openwrt.waiting import Patience, Waiter, radar_wait_s, shape


@contextmanager
def openwrt(
    shell: Shell,
    station: Station | None,
    *,
    band: float = 5,
    radio: str | None = None,
    country: str | None = None,
    lease_s: float | None = None,
    tell: Tell = lambda message: None,
    patience: Patience | None = None,
) -> Iterator["OpenWrt"]:
    """Claims the AP and undoes what a dead collector left on it. Restores it when the block ends."""
    with closing(Tenancy(shell, lease_s or DEFAULT_LEASE_S)) as tenancy:
        waiter = Waiter(shell, station, tell, patience or Patience())
        access_point = OpenWrt(shell, tenancy, waiter, band, radio, country, tell)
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
        band: float,
        radio: str | None,
        country: str | None,
        tell: Tell,
    ) -> None:
        self._shell = shell
        self._tenancy = tenancy
        self._wait = waiter
        self._patience = waiter.patience
        self._power = PowerControl(tenancy, shell.name, waiter.patience, self._renew)
        self._band = band
        self._radio_name = radio
        self._country = country
        self._tell = tell
        self.repaired: list[str] = []
        self._radio: Radio | None = None  # as last seen; None if that may be out of date
        self._loaded: dict[str, str] | None = None  # our options that netifd has; None if unknown
        self._found: Facts | None = None  # None until this claim has been inspected
        self._limits: Limits  # in the campaign's country
        self._changed = self._has_joined = False

    def begin(self) -> None:
        """A collector that died a moment ago may have left the link cut, so this waits out a lease."""
        self._claim(self._tenancy.lease_s + self._patience.rejoin_s / 2, first=True)
        for caution in self.facts.cautions:
            self._tell(caution)

    def admit(self, settings: Sequence[Setting]) -> None:
        """Refuses a sweep that cannot go on air, while the AP is still as it was found."""
        facts, limits = self.facts, self._limits
        if facts.hazard and len({each.carrier for each in settings}) > 1:
            raise EquipmentError(facts.hazard)
        if self._country and limits.rules is None:
            limits = facts.limits.in_country(self._country, fetch_rules(self._shell, self._country))
        if obstacles := dict.fromkeys(limits.channel_obstacles(settings)):
            raise SettingRefused(" ".join(obstacles))
        for obstacle in limits.power_obstacles(settings):
            self._tell(f"Some runs will be refused. {obstacle}")
        own = facts.radio.options.get("htmode", "")
        if own and not own.startswith(limits.own_family) and not all(each.phy for each in settings):
            self._tell(
                f"The AP is set to {own}; the survey uses {limits.own_family}. sweep.phy chooses another."
            )

    def on_air(self) -> Setting | None:
        seen = (self._radio if self._tenancy.claimed and self._radio else self.facts.radio).on_air
        return (
            Setting(seen.channel, seen.bandwidth_mhz, round(seen.tx_power_dbm), self._band) if seen else None
        )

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
            self._wait.until_joined(replace(self.facts.radio, on_air=None), self._patience.hurried_s)
        try:
            undone = self._tenancy.release(self._wait.answer_s())
        except EquipmentError as error:
            if changed:
                self._tell(f"{error} It restores itself within {self._tenancy.lapses_in_s:.0f} s.")
            return
        if "radio" in undone and self._found:
            self._wait.until_restored(self._found.radio, self._radio)

    def _claim(self, patience_s: float, *, first: bool = False) -> None:
        self._found = self._radio = None
        left = self._wait.until_answered(self._tenancy.claim, patience_s, first=first)
        if first:
            self.repaired = [UNDONE[each] for each in left]
        if "radio" in left:
            self._wait.let_go_down()
        # Booting, restoring or checking for radar: the radio may take a while.
        self.facts = self._found = self._wait.until_answered(self._inspect, patience_s + radar_wait_s(52, 20))
        self._radio, self._loaded = self.facts.radio, {}
        self._radio_name = self.facts.radio.name
        self._limits = self.facts.limits.in_country(self._country)

    def _inspect(self, timeout_s: float) -> Facts:
        return inspect(self._shell, self._radio_name, self._wait.joined_bssid(), timeout_s, self._band)

    def _comeback_s(self) -> float:
        """How long a lost AP may take to return to its own settings, and the laptop to rejoin."""
        original = self.facts.radio.on_air
        radar_s = radar_wait_s(original.channel, original.bandwidth_mhz, self._band) if original else 0
        return max(self._tenancy.lapses_in_s + self._patience.rejoin_s, 2 * self._patience.rejoin_s) + radar_s

    def _renew(self, surveying: bool = False) -> Answer:
        return self._wait.until_answered(
            partial(self._tenancy.renew, surveying=surveying), self._comeback_s()
        )

    def _apply(self, setting: Setting, hold_s: float) -> PowerLease:
        if self._tenancy.claimed and not self._tenancy.in_touch:
            self._renew()
        if not self._tenancy.claimed or self._found is None:
            self._claim(self._comeback_s())
        radio = self._tune(setting)
        self._join(radio)
        self._changed = True
        try:
            return self._power.set(radio, self._limits, setting, hold_s)
        except SettingRefused:
            raise
        except EquipmentError:
            self._radio = self._loaded = None
            raise

    def _tune(self, setting: Setting) -> Radio:
        """The radio, on air on the setting's channel and width."""
        if obstacle := self._limits.channel_obstacle(setting):
            raise SettingRefused(obstacle)
        wanted = {"channel": str(setting.channel), "htmode": self._limits.htmode(setting)}
        # Even if the kernel has it already: hostapd takes its country from the radio's option alone.
        if self._country and self._country != self._own_country():
            wanted["country"] = self._country
        if self._radio is None:
            self._radio = self._wait.until_seen(self.facts.radio, self._comeback_s())
        radio = self._radio
        as_wanted = all(radio.options.get(option) == wanted[option] for option in wanted.keys() - {"channel"})
        # What the AP has once turned into something else is not asked again for each power.
        if not (as_wanted and _is_tuned(radio.on_air, setting)) and self._loaded != wanted:
            radio = self._restart(setting, wanted)
        if not _is_tuned(radio.on_air, setting):
            raise SettingRefused(
                f"The AP came up on {radio.on_air} when asked for {setting}. It may be avoiding a neighbour "
                "or radar, or the country forbids it. Choose another channel, or set ap.country.",
                radio.on_air,
            )
        return radio

    def _own_country(self) -> str | None:
        """The world domain is had by naming no country."""
        facts = self.facts
        return facts.radio.options.get("country") or ("00" if facts.global_country == "00" else None)

    def _restart(self, setting: Setting, wanted: dict[str, str]) -> Radio:
        ask = partial(read_pending, self._shell, self.facts.radio, self._tenancy.name)
        before, pending = self._wait.until_answered(ask, self._comeback_s())
        if hazard := pending.hazard(before):
            raise SettingRefused(hazard)
        if (log := before.refusal_of(wanted)) is not None:
            raise SettingRefused(does_not_start(setting, log))
        arguments = self._restart_arguments(before, pending, wanted)
        radar_s = radar_wait_s(setting.channel, setting.bandwidth_mhz, setting.band)
        if radar_s:
            self._tell(f"Channel {setting.channel} needs a radar check: a minute or more without a link.")
        patience_s = radar_s + max(self._patience.rejoin_s, self._tenancy.lease_s)
        needed_s = patience_s - self._tenancy.grace_s
        self._radio, self._loaded, self._changed = None, None, True
        with self._tenancy.without_renewals():
            with suppress(Unreachable):  # the radio may have gone down under the answer
                self._tenancy.send(
                    "restart", *arguments, timeout_s=self._patience.answer_s, needed_s=needed_s
                )
            try:
                radio = self._wait.until_tuned(self.facts.radio, before, setting, wanted, patience_s)
            except EquipmentError:
                self._tenancy.in_touch = False
                raise
            finally:
                self._tenancy.need(0)
        self._radio, self._loaded = radio, wanted
        if self._limits.rules is None:  # the campaign's country is in force now, so `iw` knows its limits
            self._limits = self._wait.until_answered(self._inspect, self._patience.rejoin_s).limits
        return radio

    def _restart_arguments(self, before: Radio, pending: Pending, wanted: dict[str, str]) -> list[str]:
        found = self.facts
        # The power is never ours in netifd, so what it has now is the AP's own.
        own = found.radio.options | {"txpower": before.options.get("txpower", "")}
        masks = pending.masks(before.name, own)
        unset = "country" in wanted and not own.get("country")
        undo = [found.global_country or "00" if unset else "-", before.name, *_pairs(masks)]
        # Without the scan, hostapd starts sooner, and neither swaps nor drops the secondary channel.
        options = _pairs(masks | wanted | {"noscan": "1"})
        return [" ".join(undo), "|".join(found.radio.ifnames), before.name, *options]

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
                f"The laptop is connected to {joined or 'nothing'}, and the AP's {self._band:g} GHz radio is "
                f"{radio.bssid}. Connect capture.interface to it, and lock its profile to that BSSID."
            )
        self._has_joined = True


def _is_tuned(on_air: ReadBack | None, setting: Setting) -> bool:
    return on_air is not None and shape(on_air) == shape(setting)


def _pairs(options: dict[str, str]) -> list[str]:
    return [f"{option}={value}" for option, value in options.items()]
