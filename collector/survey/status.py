"""The state of a survey, as `status --json` gives it."""

from collections import Counter
from pathlib import Path
from statistics import fmean
from typing import Any

from collector.survey.observations import observe
from collector.survey.progress import Progress
from collector.survey.reader import SurveyReader
from fitting.data.observations import Observations
from fitting.planning.advice import Advice, advise

STATES = ("heard", "silent", "failed", "to_do")


def advice_for(observations: Observations, progress: Progress) -> Advice:
    """Whether the fit has settled, and where to measure next."""
    agenda = progress.agenda
    unvisited = [each for each in agenda.planned if not progress.has_data(each.location)]
    return advise(observations, agenda.table(unvisited) if unvisited else None)


def survey_status(folder: Path | str) -> dict[str, Any]:
    reader = SurveyReader(Path(folder))
    progress = Progress(reader.agenda)
    observations = observe(reader, progress)
    failed, planned = progress.failed(), {each.location for each in reader.agenda.planned}
    excluded = reader.agenda.excluded
    failed_at = Counter(key.location for key in failed)

    locations = []
    for name in dict.fromkeys([*(each.location for each in reader.locations()), *failed_at]):
        results = list(progress.results(name))
        heard = [each.rssi_dbm for each in results if each.rssi_dbm is not None]
        missing = progress.missing(name) if reader.agenda.walk and name in planned else []
        row: dict[str, Any] = {
            "location": name,
            "heard": len(heard),
            "silent": len(results) - len(heard),
            "failed": failed_at[name],
            "to_do": sum(key not in failed for key in missing),
            "rssi_dbm": round(fmean(heard), 2) if heard else None,
            "excluded": name in excluded,
        }
        if any(row[state] for state in STATES) or row["excluded"]:
            locations.append(row)

    return {
        "format": 1,
        "simulated": reader.simulated,
        "runs": {state: sum(row[state] for row in locations if not row["excluded"]) for state in STATES}
        | {"damaged": len(reader.damaged)},
        "method": "scan" if reader.agenda.scanning else progress.method,
        "aps": _aps(observations) if reader.agenda.scanning else [],
        "rounds": len({each.key.round for each in progress.results()} - {0}),
        "last_run_time_s": float(observations.runs["time_s"].max()) if len(observations.runs) else None,
        "locations": locations,
        "failed": [
            key.to_json() | {"attempts": why.attempts, "reason": why.reason} for key, why in failed.items()
        ],
        "advice": advice_for(observations, progress).to_json() if reader.agenda.walk else None,
        "warnings": list(observations.warnings),
    }


def _aps(observations: Observations) -> list[dict[str, Any]]:
    heard = observations.runs[~observations.runs["silent"]].groupby("ap")
    places, strongest_dbm, frequency_mhz = (
        heard["location"].nunique(),
        heard["rssi_dbm"].max(),
        heard["frequency_mhz"].last(),
    )
    return [
        {
            "ap": row["ap"],
            "ssid": row["ssid"],
            "frequency_mhz": int(frequency_mhz[row["ap"]]),
            "locations_heard": int(places[row["ap"]]),
            "strongest_dbm": round(float(strongest_dbm[row["ap"]]), 1),
        }
        for row in observations.aps.to_dict("records")
        if row["ap"] in places.index
    ]
