"""The program that the daemon starts to fit a survey and write its report."""

import logging
import sys
from pathlib import Path

from collector.daemon.journal import logging_to_stderr
from collector.errors import InputError, SystemFailure
from collector.survey.observations import read_observations
from collector.survey.results import save_fit, save_report
from fitting.errors import FitError
from fitting.wording import counted

log = logging.getLogger("collector.daemon.refit")


def main(folder: Path) -> None:
    try:
        observations = read_observations(folder, timeline=True)
        fitted = save_fit(folder, observations)
        save_report(folder, observations, fitted)
    except (FitError, InputError, SystemFailure) as error:
        log.warning("No fit: %s", error)
    else:
        log.info(
            "Refitted %s: fit.json and report.html are in %s", counted(fitted.data["runs"], "run"), folder
        )


if __name__ == "__main__":
    with logging_to_stderr():
        main(Path(sys.argv[1]))
