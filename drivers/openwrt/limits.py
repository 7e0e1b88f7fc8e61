"""What a radio can and may radiate, and what to ask of it for a setting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from drivers.equipment.setting import Setting, impossible, widths_mhz
from drivers.openwrt.iw import Channel, Phy
from drivers.openwrt.regulatory_db import Rule, rule_for


@dataclass(frozen=True)
class Limits:
    phy: Phy
    band: float
    country: str | None  # in force on the radio
    options: dict[str, str] = field(repr=False)  # the radio's own, in uci
    rules: Sequence[Rule] | None = ()  # of the country; None if not even its channels are known

    def in_country(self, country: str | None, rules: Sequence[Rule] | None = None) -> "Limits":
        """The limits once the campaign's country is set. A new country's follow from its `rules`."""
        options = self.options | ({"country": country} if country else {})
        if country in (None, self.country):
            return replace(self, options=options, rules=rules or ())
        if rules is None:
            return replace(self, options=options, country=country, rules=None)
        channels = {
            number: Channel(rule.max_power_dbm, rule.radar, rule.listen_only)
            for number in range(1, 234)
            if widths_mhz(number, self.band) and (rule := rule_for(rules, number, self.band))
        }
        # With no channel at all, the limits would pass for unknown.
        channels = channels or {0: Channel(0, radar=False, listen_only=True)}
        return Limits(replace(self.phy, channels=channels), self.band, country, options, rules)

    @property
    def own_family(self) -> str:
        """HE or EHT if the radio is set so. Else the best of the older ones, since HT stops at 40 MHz."""
        own = self.options.get("htmode", "").rstrip("0123456789+-")
        if own in ("HE", "EHT"):
            return own
        if self.band == 5:
            return "HT" if self.phy.families == ("HT",) else "VHT"
        return "HE" if self.band == 6 else "HT"

    def htmode(self, setting: Setting) -> str:
        return f"{setting.phy.upper() if setting.phy else self.own_family}{setting.bandwidth_mhz}"

    @property
    def max_power_dbm(self) -> dict[int, float]:
        """For each channel on which an AP may start. A radar check lifts "no IR", but needs a country."""
        return {
            number: channel.max_power_dbm
            for number, channel in self.phy.channels.items()
            if (self.country != "00" if channel.radar else not channel.listen_only)
        }

    def channel_obstacles(self, settings: Sequence[Setting]) -> Iterator[str]:
        """For each channel, what bars the narrowest width that is barred."""
        for _, group in groupby(sorted(settings), lambda each: each.channel):
            if obstacle := next(filter(None, map(self.channel_obstacle, group)), None):
                yield obstacle

    def power_obstacles(self, settings: Sequence[Setting]) -> Iterator[str]:
        """For each channel, what bars the highest power."""
        for _, group in groupby(sorted(settings), lambda each: each.channel):
            if obstacle := self.power_obstacle(max(group, key=lambda each: each.tx_power_dbm)):
                yield obstacle

    def channel_obstacle(self, setting: Setting) -> str | None:
        """Why the band, channel, width and PHY cannot go on air, and the cure."""
        if setting.band != self.band:
            return f"The AP's radio is at {self.band:g} GHz, not {setting.band:g}. Correct sweep.band."
        if mistake := impossible(setting):
            return mistake
        if not self.phy.channels:  # an `iw` that does not list them: the read-back will tell
            return None
        return self._beyond_the_radio(setting) or self._beyond_the_country(setting)

    def power_obstacle(self, setting: Setting) -> str | None:
        limit_dbm = None if self.rules is None else self.max_power_dbm.get(setting.channel)
        if limit_dbm is None or setting.tx_power_dbm <= limit_dbm + 0.5:
            return None
        return (
            f"The AP allows {limit_dbm:g} dBm on channel {setting.channel} in country {self.country}, "
            f"not {setting.tx_power_dbm}. Set ap.country, or lower tx_power_dbm."
        )

    def _beyond_the_radio(self, setting: Setting) -> str | None:
        # What it is running it can do, though an `iw` from before that PHY would not list it.
        families = dict.fromkeys(each.lower() for each in (*self.phy.families, self.own_family))
        if setting.phy and setting.phy not in families:
            return (
                f"The AP's {self.band:g} GHz radio has no {setting.phy}. "
                f"Set sweep.phy to {' or '.join(families)}, or leave it out."
            )
        if setting.bandwidth_mhz not in self.phy.widths_mhz:
            return (
                f"The AP's radio is at most {max(self.phy.widths_mhz)} MHz wide, "
                f"not {setting.bandwidth_mhz}. Change sweep.bandwidths_mhz."
            )
        return None

    def _beyond_the_country(self, setting: Setting) -> str | None:
        if self.rules is None:
            return None
        where = f"channel {setting.channel} at {setting.bandwidth_mhz} MHz"
        if not set(setting.bonded_channels) <= self.max_power_dbm.keys():
            return (
                f"The AP may not use {where} in country {self.country}. "
                "Set ap.country, or change sweep.channels."
            )
        rule = rule_for(self.rules, setting.channel, self.band)
        if rule and rule.widest_mhz and setting.bandwidth_mhz > rule.widest_mhz:
            return (
                f"Country {self.country} allows {rule.widest_mhz:g} MHz on channel {setting.channel}, "
                f"not {setting.bandwidth_mhz}. Change sweep.bandwidths_mhz."
            )
        if not any(self.phy.channels[each].radar for each in setting.bonded_channels):
            return None
        # OpenWrt turns 802.11h on only under the radio's own country; hostapd needs it for radar.
        if not self.options.get("country"):
            return (
                f"The AP's radio has no country of its own, and needs one for the radar check of {where}. "
                "Set ap.country, or change sweep.channels."
            )
        if self.options.get("doth") == "0":
            return (
                f"The AP's radio has 802.11h turned off, and needs it for the radar check of {where}. "
                "Remove its option doth, or change sweep.channels."
            )
        return None
