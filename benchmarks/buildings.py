"""Made-up buildings, of kinds that the site model does not assume, as tables of measurements."""

import numpy as np
import pandas as pd

KINDS = ("offices", "rooms", "hall", "plain", "two floors")
_WALL_DB = {"drywall": 3.0, "concrete": 10.0}


def building(kind: str, seed: int, locations: int = 300) -> pd.DataFrame:
    """One run at each of some random places, at 20 dBm. Half of the buildings lie askew of the axes."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    size_m = np.array([random.uniform(20, 60), random.uniform(10, 30)])
    ap, places = random.uniform(0.1, 0.9, 2) * size_m, random.uniform(0, 1, (locations, 2)) * size_m
    floors = random.integers(2, size=locations) * (kind == "two floors")
    offset = places - ap
    distance_m = np.hypot(np.hypot(*offset.T), 1 + 3 * floors)

    counts = {material: np.zeros(locations) for material in _WALL_DB}
    walls_db = np.zeros(locations)
    for start, end in _walls(kind, size_m, random):
        material = "concrete" if random.random() < 0.25 else "drywall"
        crossed = crosses(ap, places, start, end)
        counts[material] += crossed
        walls_db += crossed * _WALL_DB[material] * random.lognormal(0, 0.4)
    # Behind many walls, the signal finds a way round.
    most_db = random.uniform(30, 90)
    loss_db = random.uniform(42, 54) + 10 * random.uniform(1.6, 3.2) * np.log10(distance_m)
    loss_db += -most_db * np.expm1(-walls_db / most_db) + floors * random.uniform(8, 18)
    loss_db += random.normal(0, random.uniform(1.5, 4), locations)
    if kind != "plain":
        bearing = np.arctan2(offset[:, 1], offset[:, 0])
        loss_db += random.uniform(0, 2.5) * np.cos(random.integers(1, 4) * bearing + random.uniform(0, 7))
        loss_db += random.uniform(1, 6 if kind == "hall" else 3) * shadowing(places, random)

    turned = (offset @ [1, 1j]) * np.exp(1j * random.uniform(0, 7) * (seed % 2))
    rssi_dbm = np.round(20 - loss_db)
    return pd.DataFrame(
        {
            "location": [f"p{number}" for number in range(locations)],
            "x_m": turned.real,
            "y_m": turned.imag,
            "distance_m": distance_m,
            "floors": floors,
            **{f"walls_{material}": count for material, count in counts.items()},
            "tx_power_dbm": 20.0,
            "frequency_mhz": 5180.0,
            "rssi_dbm": np.where(rssi_dbm + random.normal(0, 1, locations) > -91, rssi_dbm, np.nan),
        }
    )


def _walls(kind, size_m, random):
    if kind in ("hall", "plain"):
        return []
    if kind == "rooms":
        return _partitions(np.zeros(2), size_m, random.uniform(7, 16), random)
    length_m, depth_m = size_m
    walls = []
    for corridor, outside in ((depth_m / 2 - 1.2, 0), (depth_m / 2 + 1.2, depth_m)):
        walls.append(((0, corridor), (length_m, corridor)))
        walls += [((x, corridor), (x, outside)) for x in np.cumsum(random.uniform(3, 9, 20)) if x < length_m]
    return walls


def _partitions(low, high, largest_m, random):
    axis = np.argmax(high - low)
    if (high - low)[axis] < largest_m:
        return []
    start, end = low.copy(), high.copy()
    start[axis] = end[axis] = low[axis] + random.uniform(0.3, 0.7) * (high - low)[axis]
    return [
        (start, end),
        *_partitions(low, end, largest_m, random),
        *_partitions(start, high, largest_m, random),
    ]


def crosses(ap, places, start, end):
    def side(a, b, c):
        a, b, c = (np.asarray(point) @ [1, 1j] for point in (a, b, c))
        return np.sign(((b - a).conjugate() * (c - a)).imag)

    return (side(start, end, ap) != side(start, end, places)) & (
        side(ap, places, start) != side(ap, places, end)
    )


def shadowing(places, random, waves=300):
    """A field of unit variance whose correlation falls exponentially with distance, as a sum of waves."""
    numbers = random.normal(size=(2, waves)) / np.abs(random.normal(size=waves)) / random.uniform(2, 12)
    return np.sqrt(2 / waves) * np.cos(places @ numbers + random.uniform(0, 2 * np.pi, waves)).sum(axis=1)
