"""The one-slope models that Heereman et al. measured in two halls (their Tables I and II)."""

from dataclasses import dataclass

from fitting.errors import FitError

LOW_MHZ, HIGH_MHZ = 2400.0, 5400.0


@dataclass(frozen=True)
class Slope:
    l0_db: float
    gamma: float
    sigma_db: float
    distance_range_m: tuple[float, float]


# At 2.4 GHz, then at 5.4 GHz.
PRESETS = {
    "conference-front": (Slope(43, 1.4, 2.0, (5, 24)), Slope(51, 1.2, 2.3, (5, 24))),
    "conference-side": (Slope(40, 1.7, 2.2, (5, 26)), Slope(53, 1.2, 2.2, (5, 27))),
    "conference-all": (Slope(42, 1.6, 2.1, (5, 26)), Slope(52, 1.2, 2.4, (5, 27))),
    # The paper gives no distances for the auditorium, which is 12 by 20 m.
    "auditorium-empty": (Slope(47.7, 0.99, 0.94, (1, 23)), Slope(43.4, 2.04, 1.15, (1, 23))),
    "auditorium-lecture": (Slope(39.8, 1.76, 0.91, (1, 23)), Slope(45.4, 1.88, 1.32, (1, 23))),
}


def preset_slope(name: str, frequency_mhz: float) -> tuple[Slope, float]:
    """The model nearest to that frequency, and the frequency at which it was measured."""
    if name not in PRESETS:
        raise FitError(f"There is no preset {name!r}. Choose from: {', '.join(PRESETS)}.")
    low, high = PRESETS[name]
    return (low, LOW_MHZ) if frequency_mhz < 3000 else (high, HIGH_MHZ)
