"""Reasons to distrust the data itself. They change no estimate: the paper's method stays plain."""

from collections.abc import Sequence

from fitting.data.observations import Observations
from fitting.estimation.doubts import one_ap, several_aps
from fitting.estimation.extent import FittedAp


def doubts(observations: Observations, aps: Sequence[FittedAp] = ()) -> tuple[str, ...]:
    """At most a sentence or two of each kind. `aps` are the fit's, with the positions that it found."""
    if observations.runs["ap"].nunique() > 1:
        return tuple(several_aps.doubts(observations, aps))
    return tuple(one_ap.doubts(observations, aps))
