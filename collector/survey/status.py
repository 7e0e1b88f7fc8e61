"""The state of a survey, as `status --json` gives it."""

from collections import Counter
from pathlib import Path
from statistics import fmean
from typing import Any

from collector.campaign.locations import geometry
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
    return advise(observations, geometry(unvisited, agenda.plan) if unvisited else None)


def survey_status(folder: Path | str) -> dict[str, Any]:
    reader = SurveyReader(Path(folder))
    progress = Progress(reader.agenda)
    observations = observe(reader, progress)
    failed, planned = progress.failed(), {each.location for each in reader.agenda.planned}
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
        }
        if any(row[state] for state in STATES):
            locations.append(row)

    return {
        "format": 1,
        "simulated": reader.simulated,
        "runs": {state: sum(row[state] for row in locations) for state in STATES}
        | {"damaged": len(reader.damaged)},
        "rounds": len({each.key.round for each in progress.results()} - {0}),
        "last_run_time_s": float(observations.runs["time_s"].max()) if len(observations.runs) else None,
        "locations": locations,
        "failed": [
            key.to_json() | {"attempts": why.attempts, "reason": why.reason} for key, why in failed.items()
        ],
        "advice": advice_for(observations, progress).to_json() if reader.agenda.walk else None,
        "warnings": list(observations.warnings),
    }
