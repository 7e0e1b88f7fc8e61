"""Doubts about a survey of one AP, where each location has one loss to be judged by."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitting.data.observations import Observations
from fitting.estimation.doubts.line import Line, agreeing, chance_beyond, terms
from fitting.estimation.doubts.misfits import Misfit, retyped, told
from fitting.estimation.doubts.trend import EXPLAINS_NOTHING, FLAT_CAUSES, MEANS_NOTHING, RISING_CAUSES, Trend
from fitting.floorplan.drawing import Ap
from fitting.floorplan.plan import FloorPlan
from fitting.statistics.arrays import Floats, Mask
from fitting.wording import counted

_FEWEST = 5
_LEAST_GAP_DB = 12.0  # a body, a door or a fade does less
# How often a clean survey may show so large a gap anywhere: with no explanation, with a slip of the pen that
# explains it, and with such a slip in a distance that lies far outside the others.
_ODDS, _ODDS_WITH_SLIP, _ODDS_WITH_STRAY_SLIP = 0.001, 0.02, 1.0
_WALLS_UNCOUNTED = 100  # how much likelier they make a weak location
_MOST_FREEDOM = 20  # shadowing has heavier tails than the normal, however many locations there are
_STRAY = 1.5  # times the farthest of the others
_NEIGHBOURS = 5
_MOST_SUSPECTS = 200


def doubts(observations: Observations, aps: Sequence[Ap]) -> Iterator[str]:
    plan = observations.floor_plan or FloorPlan()
    placed = aps or [Ap.from_row(row) for row in observations.aps.dropna(subset="x_m").to_dict("records")]
    plan = plan.seen_from(placed[0] if placed else plan.aps[0] if plan.aps else Ap(0.0, 0.0))
    links = observations.locations.set_index("location", drop=False)
    if links["distance_m"].isna().any():
        links = plan.locate(links)
    runs = observations.runs
    losses = runs["path_loss_db"] if runs["path_loss_db"].notna().any() else -runs["rssi_dbm"]
    links = links.assign(loss_db=losses.groupby(runs["location"]).mean())
    links = links[links["loss_db"].notna() & (links["distance_m"] > 0)].reset_index(drop=True)
    if len(links) < 2:
        return
    survey = _Survey(links, plan, *terms(links), links["loss_db"].to_numpy())
    misfits = survey.misfits() if len(links) >= _FEWEST else []
    kept = ~links["location"].isin([misfit.location for misfit in misfits]).to_numpy()
    trend = Trend.of(links["distance_m"].to_numpy()[kept], survey.loss_db[kept], survey.design[kept, 2:4])
    where = ""
    if links["x_m"].notna().any() and not observations.locate:
        where = (
            f" The AP is taken to stand at ({plan.ap.x_m:g}, {plan.ap.y_m:g}); if it does not, give "
            "--ap-at X,Y or --locate."
        )
    if trend and trend.rises:
        yield (
            f"The signal rises with distance, by {-10 * trend.gamma:.0f} dB for each tenfold, "
            f"{MEANS_NOTHING}. {RISING_CAUSES}{where}"
        )
    elif trend and trend.explains_nothing:
        yield (
            f"{EXPLAINS_NOTHING}: distance accounts for {100 * trend.explained:.0f} % of how "
            f"the signal differs among {counted(int(kept.sum()), 'location')}. {FLAT_CAUSES}{where}"
        )
    else:
        yield from told(misfits)


@dataclass(frozen=True, eq=False)
class _Survey:
    links: pd.DataFrame
    plan: FloorPlan
    design: Floats
    usual: Floats
    loss_db: Floats

    def misfits(self) -> list[Misfit]:
        """Each suspect is judged by a line through the others. Those acquitted join in judging the rest."""
        kept = agreeing(self.design, self.loss_db, self.usual)
        distance_m = self.links["distance_m"].to_numpy()
        kept &= distance_m < _STRAY * np.sort(distance_m)[-2]  # alone so far out, it draws any line to itself
        if kept.sum() < max(_FEWEST - 1, 0.7 * len(kept)):
            return []
        while True:
            line = Line.through(self.design[kept], self.loss_db[kept], self.usual)
            expected_db, sigma_db = line.at(self.design)
            surprise = np.abs(self.loss_db - expected_db) / sigma_db
            suspects = sorted(np.flatnonzero(~kept).tolist(), key=lambda row: -surprise[row])
            found = {row: self._judged(row, line, kept) for row in suspects[:_MOST_SUSPECTS]}
            acquitted = [row for row in suspects if not found.get(row)]
            if not acquitted:
                return [misfit for misfit in found.values() if misfit]
            kept[acquitted[len(acquitted) // 2 :]] = True

    def _judged(self, row: int, line: Line, kept: Mask) -> Misfit | None:
        expected_db, sigma_db = (float(each[0]) for each in line.at(self.design[[row]]))
        gap_db = self.loss_db[row] - expected_db
        distances_m = 10 ** (self.design[:, 1] / 10)
        others_m = distances_m[kept]
        stray = not min(others_m.min() / 2, 0.9) < distances_m[row] < others_m.max() * _STRAY

        def odds_of(gap_db: float) -> float:
            chance = chance_beyond(abs(gap_db) / sigma_db, min(line.freedom, _MOST_FREEDOM))
            return 2 * len(kept) * chance if abs(gap_db) >= _LEAST_GAP_DB else np.inf

        most = _ODDS_WITH_STRAY_SLIP if stray else _ODDS_WITH_SLIP
        if odds_of(gap_db) > most:
            return None
        odds = odds_of(gap_db - np.clip(self._shadow_db(row, line), min(gap_db, 0), max(gap_db, 0)))
        if odds > most:
            return None
        link = self.links.iloc[row]
        slip = self._slip(row, line, others_m)
        hidden_walls = gap_db > 0 and np.isnan(link["walls"])
        if odds > _ODDS / (_WALLS_UNCOUNTED if hidden_walls else 1) and not slip:
            return None
        walls = "" if np.isnan(link["walls"]) else f" behind {counted(int(link['walls']), 'wall')}"
        finding = (
            f"its signal is {abs(gap_db):.0f} dB {'weaker' if gap_db > 0 else 'stronger'} than the others "
            f"suggest for {link['distance_m']:.4g} m{walls}"
        )
        return Misfit(link["location"], gap_db, finding, slip or self._what_would_fit(link, gap_db, line))

    def _shadow_db(self, row: int, line: Line) -> float:
        """What its neighbours are off by too is the building's doing."""
        xy_m = self.links[["x_m", "y_m"]].to_numpy()
        apart_m = np.hypot(*(xy_m - xy_m[row]).T) + 1e3 * np.abs(self.design[:, 3] - self.design[row, 3])
        apart_m[row] = np.nan
        near = np.argsort(apart_m)[:_NEIGHBOURS]
        near = near[apart_m[near] < max(3.0, 0.4 * self.links["distance_m"].iloc[row])]
        if len(near) < 2:
            return 0.0
        return float(np.median(self.loss_db[near] - self.design[near] @ line.coefficients))

    def _slip(self, row: int, line: Line, others_m: Floats) -> str | None:
        """The mistake in typing that would best explain it, if one does."""
        meant = self._meant(row)
        meant = meant[meant["distance_m"].between(min(others_m.min() / 2, 0.5), others_m.max() * 2)]
        expected_db, sigma_db = line.at(terms(pd.concat([self.links, meant]))[0][len(self.links) :])
        off = np.abs(self.loss_db[row] - expected_db) / sigma_db
        return str(meant["text"].iloc[np.argmin(off)]) if off.min(initial=np.inf) < 2.5 else None

    def _meant(self, row: int) -> pd.DataFrame:
        """The link as it would be without each slip, and the `text` that suggests it."""
        link = self.links.iloc[row]
        distances_m = link["distance_m"] * np.array([0.1, 10, 0.01])
        texts = [f"A distance of {m:.4g} m would fit: is the decimal point misplaced?" for m in distances_m]
        rescaled = self.links.iloc[[row] * len(texts)].assign(distance_m=distances_m, text=texts)
        if np.isnan(link["x_m"]):
            return rescaled
        places = np.array([(link["x_m"], link["y_m"]), *retyped(link["x_m"], link["y_m"])])
        moved = pd.DataFrame(places, columns=["x_m", "y_m"]).assign(**link[["floor", "floors", "height_m"]])
        moved = self.plan.locate(moved).reindex(columns=self.links.columns)
        if not self.plan.walls:
            moved = moved.assign(**link.filter(regex="^walls"))
        if abs((drawn_m := moved["distance_m"].iloc[0]) - link["distance_m"]) > 0.1 * drawn_m + 1:
            text = f"Its coordinates give {drawn_m:.3g} m, which would fit."
            return pd.concat([moved[:1].assign(text=text), rescaled])
        others = self.links.drop(row)[["x_m", "y_m"]]
        low, high = others.min().to_numpy(), others.max().to_numpy()
        slack_m = 0.25 * (high - low).max()
        moved["text"] = [f"It would fit at ({x:.4g}, {y:.4g}): is that what was meant?" for x, y in places]
        return pd.DataFrame(moved[((places >= low - slack_m) & (places <= high + slack_m)).all(axis=1)])

    def _what_would_fit(self, link: pd.Series, gap_db: float, line: Line) -> str:
        gamma, wall_db = line.coefficients[1:3]
        fits = []
        distance_m = link["distance_m"] * 10 ** (gap_db / 10 / max(gamma, 1))
        if gamma > 1 and 0.3 < distance_m < 3 * self.links["distance_m"].max():
            fits.append(f"a distance of about {float(f'{distance_m:.2g}'):g} m")
        if (
            wall_db > 1
            and 0 <= (walls := round(np.nan_to_num(link["walls"] + gap_db / wall_db, nan=-1))) <= 20
        ):
            fits.append(counted(walls, "wall"))
        fits += ["something in the way", "less TX power"] if gap_db > 0 else ["another AP", "more TX power"]
        return f"It would be explained by {', '.join(fits[:-1])} or {fits[-1]}."
