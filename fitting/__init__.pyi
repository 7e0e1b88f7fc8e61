from .advice import advise
from .budget.curve import Propagation
from .budget.link import Link, link_budget
from .comparison import ModelFit
from .errors import FitError
from .export.simulators import export_model
from .observations import Observations
from .prediction import Prediction, predict, predict_points
from .report import Report
from .result import Fit
from .sample_size import samples_needed
from .signal_variance import variance
from .survey_fit import fit

__all__ = [
    "Fit",
    "FitError",
    "Link",
    "ModelFit",
    "Observations",
    "Prediction",
    "Propagation",
    "Report",
    "advise",
    "export_model",
    "fit",
    "link_budget",
    "predict",
    "predict_points",
    "samples_needed",
    "variance",
]
