"""Each simulator's own formula, as its source has it, and the text that sets it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from fitting.export.approximation import EXACT_DB, best_breakpoints, minimax, slopes_design
from fitting.models.definition import free_space_db
from fitting.statistics.arrays import Floats

_NS3_NEAREST_M = 0.1
_WMEDIUMD_MHZ = 2412.0


@dataclass(frozen=True)
class Sampled:
    """The model to be matched."""

    distance_m: Floats
    loss_db: Floats
    frequency_mhz: float
    tmb: Mapping[str, float] | None  # its parameters, if it is TMB as it stands


@dataclass(frozen=True)
class Translation:
    form: str
    parameters: Mapping[str, float]  # under the simulator's names, as they are written
    loss_db: Callable[[Floats], Floats]  # what the simulator then computes
    advice: tuple[str, ...]
    code: str
    comment: str = "//"


def _rounded(**parameters: float) -> dict[str, float]:
    return {name: round(float(value), 5) + 0.0 for name, value in parameters.items()}


def ns3(model: Sampled) -> Translation:
    (l0_db, exponent), worst_db = minimax(slopes_design(model.distance_m), model.loss_db)
    if worst_db < EXACT_DB:
        one = _rounded(Exponent=exponent, ReferenceDistance=1, ReferenceLoss=l0_db)
        return _ns3(
            "LogDistancePropagationLossModel",
            one,
            lambda d: one["ReferenceLoss"] + 10 * one["Exponent"] * np.log10(np.maximum(d, 1)),
            "Nearer than 1 m, ns-3 gives the loss at 1 m.",
        )
    breakpoints_m = best_breakpoints(model.distance_m, model.loss_db)
    (l0_db, *exponents), _ = minimax(slopes_design(model.distance_m, breakpoints_m), model.loss_db)
    # This model gives no loss at all nearer than Distance0, so the first slope is carried well inside 1 m.
    inward_db = 10 * np.log10(_NS3_NEAREST_M)
    three = _rounded(
        **{f"Distance{n}": value for n, value in enumerate([_NS3_NEAREST_M, *breakpoints_m])},
        **{f"Exponent{n}": value for n, value in enumerate(exponents)},
        ReferenceLoss=l0_db + exponents[0] * inward_db,
    )

    def loss_db(distance_m: Floats) -> Floats:
        at_1_m_db = three["ReferenceLoss"] - three["Exponent0"] * inward_db
        design = slopes_design(distance_m, [three["Distance1"], three["Distance2"]])
        return np.asarray(design @ np.array([at_1_m_db, *(three[f"Exponent{n}"] for n in range(3))]))

    advice = f"Keep nodes {_NS3_NEAREST_M:g} m apart: nearer than Distance0, ns-3 gives a loss of 0 dB."
    return _ns3("ThreeLogDistancePropagationLossModel", three, loss_db, advice)


def _ns3(
    name: str, values: Mapping[str, float], loss_db: Callable[[Floats], Floats], advice: str
) -> Translation:
    attributes = "".join(f',\n    "{key}", DoubleValue({value!r})' for key, value in values.items())
    code = (
        "YansWifiChannelHelper channel;\n"
        'channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");\n'
        f'channel.AddPropagationLoss(\n    "ns3::{name}"{attributes});\n'
    )
    default = "Do not start from YansWifiChannelHelper::Default(): its own loss would be added to this."
    return Translation(f"ns3::{name}", values, loss_db, (advice, default), code)


def komondor(model: Sampled) -> Translation:
    def design(distance_m: Floats) -> Floats:
        return np.column_stack([slopes_design(distance_m), distance_m])

    if model.tmb:
        values = _rounded(
            **{name: model.tmb.get(name, 0.0) for name in ("l0_db", "gamma", "k_db", "walls_per_m")}
        )
    else:
        # Only the product of the last two constants matters.
        l0_db, gamma, db_per_m = minimax(design(model.distance_m), model.loss_db)[0]
        values = _rounded(l0_db=l0_db, gamma=gamma, k_db=db_per_m, walls_per_m=1)
    l0_db, gamma, k_db, walls_per_m = values.values()
    return Translation(
        "path_loss_model=12",
        values,
        lambda d: design(d) @ np.array([l0_db, gamma, k_db * walls_per_m]),
        (
            "Komondor's constants are compiled in. In Code/methods/channel/power_channel_methods.h, "
            "put this line in place of the first of PathLoss_TMB, and build again.",
            "Then set path_loss_model=12 in Code/config_models.",
        ),
        f"double pl_overall_db = {l0_db:.5f} + 10 * {gamma:.5f} * log10(distance) "
        f"+ {k_db:.5f} * {walls_per_m:.5f} * distance;\n",
    )


def wmediumd(model: Sampled) -> Translation:
    (l0_db, exponent), _ = minimax(slopes_design(model.distance_m), model.loss_db)
    own_db = float(free_space_db(1.0, _WMEDIUMD_MHZ))
    values = _rounded(path_loss_exp=exponent, xg=l0_db - own_db)
    fork_db = l0_db - free_space_db(1.0, model.frequency_mhz)
    # libconfig takes a number without a decimal point for an integer, and wmediumd then does not find it.
    code = f"""\
ifaces :
{{
    ids = ["02:00:00:00:00:00", "02:00:00:00:01:00"];
}};
model :
{{
    type = "path_loss";
    positions = ((0.0, 0.0), (10.0, 0.0));
    tx_powers = (20.0, 20.0);
    model_name = "log_distance";
    path_loss_exp = {values["path_loss_exp"]:.5f};
    xg = {values["xg"]:.5f};
}};
"""
    return Translation(
        "log_distance",
        values,
        lambda d: np.trunc(own_db + 10 * values["path_loss_exp"] * np.log10(d) + values["xg"]),
        (
            "wmediumd has one slope, and cuts the loss down to a whole dB. The error counts both.",
            f"xg is measured from free space at {_WMEDIUMD_MHZ:g} MHz, which wmediumd uses on every channel. "
            f"A fork that uses the channel's own frequency needs {fork_db:.2f}.",
            "The two stations are an example: put in your own ids, positions and tx_powers.",
        ),
        code,
        comment="#",
    )


TARGETS: Mapping[str, Callable[[Sampled], Translation]] = {
    "ns-3": ns3,
    "komondor": komondor,
    "wmediumd": wmediumd,
}
