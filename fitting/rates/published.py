"""The rates that go with the published TMB model."""

import json
from functools import cache
from importlib.resources import files

from fitting.rates.table import RateCounts


@cache
def published_counts() -> RateCounts:
    """What `fit` counts in the measurements that Adame, Carrascosa and Bellalta released with their paper."""
    document = json.loads(files(__package__).joinpath("published.json").read_text(encoding="utf-8"))
    return RateCounts.from_rows(document["rows"], document["phy"])
