"""The exported text is read back, and run through each simulator's own formula."""

import math
import re

import numpy as np
import pytest

from fitting.estimation.survey_fit import fit
from fitting.export.simulators import export_model
from fitting.planning.budget.curve import Propagation
from tests.fitting.made_up import office

DISTANCES_M = np.geomspace(1, 24.304, 3000)


def tmb_db(d):
    return 54.12 + 20.6067 * np.log10(d) + 5.25 * 0.1467 * d


def in_ns3(text, d):
    given = {name: float(value) for name, value in re.findall(r'"(\w+)", DoubleValue\((.*?)\)', text)}
    if "ns3::LogDistance" in text:
        return given["ReferenceLoss"] + 10 * given["Exponent"] * math.log10(d / given["ReferenceDistance"])
    if d < given["Distance0"]:
        return 0
    edges = [given["Distance0"], given["Distance1"], given["Distance2"], math.inf]
    return given["ReferenceLoss"] + sum(
        10 * given[f"Exponent{n}"] * math.log10(min(d, edges[n + 1]) / edges[n])
        for n in range(3)
        if d >= edges[n]
    )


def in_wmediumd(text, d):
    exponent, xg = (
        float(re.search(rf"^ +{key} = (-?\d+\.\d+);", text, re.M)[1]) for key in ("path_loss_exp", "xg")
    )
    return int(20 * math.log10(4 * math.pi * 2.412e9 / 2.99792458e8) + 10 * exponent * math.log10(d) + xg)


def in_komondor(text, d):
    line = (
        r"^double pl_overall_db = (\S+) \+ 10 \* (\S+) \* log10\(distance\) \+ (\S+) \* (\S+) \* distance;$"
    )
    l0, gamma, k, walls = map(float, re.search(line, text, re.M).groups())
    return l0 + 10 * gamma * math.log10(d) + k * walls * d


@pytest.mark.parametrize(
    ("target", "simulator", "most_db"),
    [("ns-3", in_ns3, 0.4), ("wmediumd", in_wmediumd, 4.2), ("komondor", in_komondor, 0.001)],
)
def test_the_stated_worst_error_is_what_the_simulator_makes_of_tmb(target, simulator, most_db):
    exported = export_model(target, Propagation())
    worst_db = max(abs(simulator(exported.text, d) - tmb_db(d)) for d in DISTANCES_M)
    assert exported.worst_error_db == pytest.approx(worst_db, abs=0.02)
    assert worst_db < most_db
    assert exported.exact == (target == "komondor")
    assert exported.exact or f"{exported.worst_error_db:.2f} dB" in exported.text


def test_ns3_still_has_a_loss_inside_one_metre():
    assert in_ns3(export_model("ns-3", Propagation()).text, 0.5) == pytest.approx(tmb_db(0.5), abs=2)


def test_one_slope_goes_in_as_it_is():
    one_slope = Propagation(model="log-distance")
    assert export_model("ns-3", one_slope).parameters == pytest.approx(
        {"Exponent": 2.06067, "ReferenceDistance": 1, "ReferenceLoss": 54.12}
    )
    exported = export_model("wmediumd", one_slope)
    assert exported.parameters == pytest.approx({"path_loss_exp": 2.06067, "xg": 54.12 - 40.095}, abs=0.001)
    assert 0.9 < exported.worst_error_db < 1  # whole dB


def test_a_model_with_breakpoints_keeps_them_in_ns3():
    exported = export_model("ns-3", Propagation(model="partitioned"), max_distance_m=40)
    assert [exported.parameters[f"Distance{n}"] for n in (1, 2)] == pytest.approx([10, 20], abs=0.1)
    tgn = export_model("ns-3", Propagation(model="tgn-d"), frequency_mhz=2400)
    assert tgn.exact
    assert in_ns3(tgn.text, 100) == pytest.approx(60.05 + 35, abs=0.01)


def test_komondor_gets_the_fit_s_own_tmb_constants_and_any_other_model_s_nearest():
    fitted = fit(office(), models=["tmb", "log-normal"])
    assert export_model("komondor", Propagation(fitted)).parameters == pytest.approx(
        dict(fitted.models["tmb"].parameters), abs=1e-5
    )
    linear = export_model("komondor", Propagation(model="linear-attenuation"))
    assert in_komondor(linear.text, 10) == pytest.approx(66.73 + 4.7, abs=0.01)


def test_komondor_s_constants_follow_tmb_into_another_band():
    exported = export_model("komondor", Propagation(), frequency_mhz=2590)
    assert in_komondor(exported.text, 10) == pytest.approx(tmb_db(10) - 6.02, abs=0.01)
