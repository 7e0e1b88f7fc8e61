"""What programs may rely on. Names join these lists, and never leave them."""

import importlib
from pathlib import Path

import pytest

PUBLIC = {
    "collector": "InputError SystemFailure load load_frames read_fit read_floor_plan write_fit",
    "drivers": "CaptureFileError EquipmentError",
    "fitting": (
        "Ap Change Coverage Fit FitError Link ModelFit Observations Prediction Propagation Report advise "
        "compare coverage export_model fit link_budget predict predict_points samples_needed variance"
    ),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_loads_and_is_documented(name):
    package = importlib.import_module(name)
    page = (Path(__file__).parent.parent / "docs" / "python.md").read_text(encoding="utf-8")
    assert sorted(package.__all__) == PUBLIC[name].split()
    for public in package.__all__:
        assert callable(getattr(package, public)), "a module of the same name hides it"
        assert public in page
