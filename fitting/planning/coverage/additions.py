"""New APs for a floor: how many, where, on which channel, and what each gains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from fitting.floorplan.drawing import Ap
from fitting.planning.coverage import candidates as places
from fitting.planning.coverage.channels import BUSY_DBM, Channel, Occupant, quietest
from fitting.planning.coverage.ground import Ground
from fitting.planning.coverage.odds import Odds, Reaches
from fitting.planning.coverage.placement import Placement
from fitting.planning.coverage.requirement import Requirement
from fitting.planning.coverage.result import Added
from fitting.planning.coverage.sampling import Draws
from fitting.statistics.arrays import Floats

MOST_ADDED = 50
_LEAST_GAIN = 0.001  # below this, another AP is not worth naming
_NEAR_TARGET = 0.02  # the quick odds are this close to the draws, which are dearer
_REFINEMENTS, _REFINED_GAIN = 2, 0.1  # steps off the grid, and the most that they are likely to gain
_BUSY = Requirement(BUSY_DBM)


@dataclass(frozen=True, eq=False)
class Additions:
    ground: Ground
    requirement: Requirement
    standing: Sequence[Ap]  # the APs that count already

    def placed(self, count: int, candidates: Sequence[Ap] | None = None) -> list[Ap]:
        """The best `count` among the candidates, or anywhere on the floor. The greatest gain comes first."""
        placement = self._placement(candidates)
        for _ in islice(placement.growing(), count):
            pass
        for _ in range(0 if candidates else _REFINEMENTS):
            placement.consider(places.around(placement.aps, self.ground.area))
        return self._named(placement.aps)

    def fewest(self, target: float, draws: Draws, candidates: Sequence[Ap] | None = None) -> list[Ap]:
        """The fewest that reach the target; failing that, those that come nearest."""
        best: list[Ap] = []
        if draws.share().share >= target:
            return best
        placement = self._placement(candidates)
        before = placement.share
        slack = max(0.0, draws.share().share - before) + _NEAR_TARGET
        # Where two APs are required, the first in an empty wing gains nothing by itself.
        patience = 1 if self.requirement.second_ap_dbm is None else 2
        for count in islice(placement.growing(), MOST_ADDED):
            for _ in range(_REFINEMENTS * (not candidates and placement.share + _REFINED_GAIN >= target)):
                placement.consider(places.around(placement.aps, self.ground.area))
            aps, share = self._named(placement.aps), placement.share
            if share + slack >= target and draws.with_aps(aps).share().share >= target:
                return aps
            if share - before >= _LEAST_GAIN:
                best = aps
            elif count - len(best) >= patience:
                break
            before = share
        return best

    def valued(self, aps: Sequence[Ap], draws: Draws) -> tuple[Added, ...]:
        """Each with the share covered once it is there, and with a channel unless it has one."""
        added: list[Added] = []
        for ap in aps:
            before, draws = draws.share(), draws.with_aps([ap])
            channel = self._channel(ap, [each.ap for each in added])
            gain = round(draws.share().share - before.share, 4)
            tuned = replace(ap, frequency_mhz=channel.frequency_mhz)
            added.append(Added(**vars(draws.share()), ap=tuned, gain=gain, channel=channel.number))
        return tuple(added)

    def _placement(self, candidates: Sequence[Ap] | None) -> Placement:
        now = Odds.of(Reaches.of(self.ground.signals(self.standing), self.requirement))
        candidates = candidates or places.anywhere(self.ground.area, self.standing)
        return Placement(now, self.ground.weights, candidates, self._reaches)

    def _reaches(self, candidates: Sequence[Ap]) -> Reaches:
        return Reaches.of(self.ground.signals(self._named(candidates)), self.requirement)

    def _named(self, aps: Sequence[Ap]) -> list[Ap]:
        return places.named(aps, [*self.standing, *self.ground.signal_map.aps])

    def _channel(self, ap: Ap, earlier: Sequence[Ap]) -> Channel:
        """Every AP that was heard is in the way, also one of a network that does not count as coverage."""
        ground, fit = self.ground, self.ground.signal_map.fit
        if ap.frequency_mhz is not None:
            return Channel.at(ap.frequency_mhz)
        served: Floats = Reaches.of(ground.signals([ap]), self.requirement).first[0] * ground.weights + 1e-12
        others = {each.ap: each for each in (*ground.signal_map.aps, *self.standing, *earlier)}
        tuned = [each for each in others.values() if each.frequency_mhz is not None]
        heard = Reaches.of(ground.signals(tuned), _BUSY).first @ served / served.sum() if tuned else []
        widest_mhz = max(fit.extent.bandwidths_mhz, default=20.0)
        occupants = [
            Occupant(each.frequency_mhz or 0.0, 20.0 if each in earlier else widest_mhz, float(share) + 0.01)
            for each, share in zip(tuned, heard, strict=True)
        ]
        for group in fit.neighbours:  # of these only the strongest's level is known
            loudness = float(np.clip(0.5 + (group.rssi_dbm - BUSY_DBM) / 20, 0.01, 1))
            occupants.append(Occupant(group.frequency_mhz, 20.0, loudness * (1 + group.count) / 2))
        return quietest(fit.extent.band, occupants)
