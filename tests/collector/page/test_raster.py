import numpy as np
import pandas as pd
import pytest
import shapely

from collector.campaign.examples import example
from collector.page.raster import Raster
from collector.survey.observations import read_observations
from fitting.estimation.survey_fit import fit
from fitting.planning.coverage.odds import chance
from fitting.planning.coverage.requirement import Requirement
from fitting.prediction.signal import SignalMap


def test_skipping_aps_where_they_cannot_serve_leaves_the_map_as_it_would_be(cli, tmp_path):
    assert cli("collect", example("simulated-scan.toml"), "--no-prompt", "--survey", tmp_path).code == 0
    signal_map, needed = SignalMap(fit(read_observations(tmp_path), quick=True)), Requirement(-55)
    raster = Raster(signal_map, 0, shapely.box(0, 0, 40, 20))
    drawn = raster.drawn(None, [], needed)

    grid = drawn["grid"]
    row, column = np.divmod(np.arange(grid["rows"] * grid["columns"]), grid["columns"])
    cells = pd.DataFrame(
        {"x_m": grid["left"] + column * grid["step"], "y_m": grid["bottom"] + row * grid["step"]}
    )
    cells = cells.assign(floor=0, height_m=signal_map.fit.locations[0].height_m or np.nan)
    cells = cells.query("0 < x_m < 40 and 0 < y_m < 20")
    whole = signal_map.at(cells)
    off_db = np.array(drawn["rssi_dbm"])[cells.index] - whole.rssi_dbm.max(axis=0)
    assert (np.abs(off_db) < 0.06).mean() > 0.99
    assert drawn["share"] == pytest.approx(chance(whole, needed).mean(), abs=0.01)

    weakest = int(whole.rssi_dbm.mean(axis=1).argmin())
    alone = raster.drawn(signal_map.aps[weakest].ap, [], needed)
    assert np.array(alone["rssi_dbm"])[cells.index] == pytest.approx(whole.rssi_dbm[weakest], abs=0.06)
