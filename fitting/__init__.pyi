from .data.observations import Observations
from .errors import FitError
from .estimation.change.result import Change
from .estimation.change.surveys import compare
from .estimation.comparison import ModelFit
from .estimation.result import Fit
from .estimation.signal_variance import variance
from .estimation.survey_fit import fit
from .export.simulators import export_model
from .floorplan.drawing import Ap
from .planning.advice import advise
from .planning.budget.curve import Propagation
from .planning.budget.link import Link, link_budget
from .planning.coverage.assessment import coverage
from .planning.coverage.result import Coverage
from .prediction.answers import Prediction, predict, predict_points
from .report import Report
from .statistics.sample_size import samples_needed

__all__ = [
    "Ap",
    "Change",
    "Coverage",
    "Fit",
    "FitError",
    "Link",
    "ModelFit",
    "Observations",
    "Prediction",
    "Propagation",
    "Report",
    "advise",
    "compare",
    "coverage",
    "export_model",
    "fit",
    "link_budget",
    "predict",
    "predict_points",
    "samples_needed",
    "variance",
]
