"""How often a clean survey is doubted, and how often a mistake that was put into it is named.

    python benchmarks/doubts.py [DATA] [--draws N]

DATA holds upf/, sites/ and buildings/. It defaults to $TMB_SURVEY_TEST_DATA. Each data set is judged whole,
and as random draws of its locations. The mistake is in one location of each draw: its distance or its larger
coordinate times ten or, among several APs, the coordinates of a place at least 15 m away.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from buildings import KINDS, building
from held_out import from_table

from collector import load
from fitting.data.observations import Observations
from fitting.estimation.doubts import doubts
from fitting.estimation.extent import FittedAp

SIZES = (10, 20, 40)


def scanned(folder):
    scans = pd.read_csv(folder / "scans.csv").copy()
    places = scans.filter(["x_m", "y_m", "floor"]).assign(location=[f"p{row}" for row in scans.index])
    levels = scans.drop(columns=["location", *places], errors="ignore").assign(location=places["location"])
    runs = levels.melt("location", var_name="ap", value_name="rssi_dbm")
    heard = runs["rssi_dbm"].dropna()
    aps = pd.read_csv(folder / "aps.csv") if (folder / "aps.csv").exists() else pd.DataFrame()
    counts = pd.DataFrame({"run": heard.index, "rssi_dbm": heard})
    return Observations(places, runs[["location", "ap"]], counts, aps=aps)


def loudest(survey):
    """Stands in for locating the APs, which would take most of the time: each is where it was loudest."""
    if len(survey.aps) == 1 or survey.aps["x_m"].notna().all():
        return ()
    heard = survey.runs[survey.runs.groupby("ap")["rssi_dbm"].transform("count") >= 5]
    rows = heard.loc[heard.groupby("ap")["rssi_dbm"].idxmax()].merge(survey.locations, on="location")
    return [FittedAp(row.x_m, row.y_m, ap=row.ap, position_radius_m=5.0) for row in rows.itertuples()]


def data_sets(data):
    yield "paper", [load(data / "upf/B_D.Path_loss_Spatial_Streams", locations=data / "upf/locations.csv")]
    for name in ("campus", "cetc331"):
        paths = sorted((data / "sites").glob(f"{name}-*.csv"))
        yield f"{name}, one AP", [load(path, tx_power_dbm=20) for path in paths]
    for folder in sorted((data / "buildings").iterdir()):
        yield f"{folder.name}, all APs", [scanned(folder)]
    made_up = [building(kind, seed, 100) for kind in KINDS for seed in (0, 1)]
    yield "made up, one AP", [from_table(table.drop(columns=["x_m", "y_m"])) for table in made_up]


def drawn(survey, size, random):
    names = random.choice(survey.locations["location"], size, replace=False)
    part = survey.of_runs(survey.runs["location"].isin(names).to_numpy())
    return replace(part, locations=part.locations[part.locations["location"].isin(names)])


def spoilt(survey, whole, kind, random):
    places = survey.locations.copy()
    heard = places["location"].isin(survey.runs["location"][~survey.runs["silent"]])
    row = random.choice(places.index[heard])
    if kind == "moved":
        apart_m = np.hypot(
            *(whole.locations[["x_m", "y_m"]] - places.loc[row, ["x_m", "y_m"]].astype(float)).to_numpy().T
        )
        if apart_m.max() < 15:
            return None, None
        other = random.choice(np.flatnonzero(apart_m >= 15))
        places.loc[row, ["x_m", "y_m"]] = whole.locations.loc[other, ["x_m", "y_m"]].astype(float)
    elif places["x_m"].notna().all():
        places.loc[row, places.loc[row, ["x_m", "y_m"]].astype(float).abs().idxmax()] *= 10
        places.loc[row, "distance_m"] = np.nan
    else:
        places.loc[row, "distance_m"] *= 10
    return replace(survey, locations=places), places.loc[row, "location"]


def share(hits):
    return f"{sum(hits)}/{len(hits)}" if hits else "-"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Path, default=os.environ.get("TMB_SURVEY_TEST_DATA"))
    parser.add_argument("--draws", type=int, default=12, help="of each size from each data set")
    parser.add_argument("--show", action="store_true", help="print each false alarm")
    parser.add_argument("--only", default="", help="the data sets whose name holds this")
    arguments = parser.parse_args()
    random, rows = np.random.default_rng(0), []
    for name, surveys in data_sets(arguments.data):
        if arguments.only not in name:
            continue
        found = {"whole": [doubts(survey, loudest(survey)) for survey in surveys], "draws": []}
        named = {"tenfold": [], "moved": []}
        for size, draw in np.ndindex(len(SIZES), arguments.draws):
            whole = surveys[draw % len(surveys)]
            if SIZES[size] > len(whole.locations):
                continue
            survey = drawn(whole, SIZES[size], random)
            found["draws"].append(doubts(survey, loudest(survey)))
            for kind in list(named)[: 1 + (len(survey.aps) > 1)]:
                wrong, location = spoilt(survey, whole, kind, random)
                if wrong:
                    said = doubts(wrong, loudest(wrong))
                    named[kind].append(any(f"Location {location} " in doubt for doubt in said))
        for kind, each in found.items() if arguments.show else ():
            print(*(f"{name}, {kind}: {doubt}\n" for said in each for doubt in said), sep="", end="")
        alarms = {f"{kind} doubted": share([bool(said) for said in each]) for kind, each in found.items()}
        rows.append({"": name, **alarms, **{f"{kind} named": share(each) for kind, each in named.items()}})
    print(pd.DataFrame(rows).to_string(index=False))


if __name__ == "__main__":
    main()
