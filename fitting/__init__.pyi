from .comparison import ModelFit
from .errors import FitError
from .observations import Observations
from .prediction import Prediction, predict, predict_points
from .report import Report
from .result import Fit
from .survey_fit import fit

__all__ = [
    "Fit",
    "FitError",
    "ModelFit",
    "Observations",
    "Prediction",
    "Report",
    "fit",
    "predict",
    "predict_points",
]
