"""The solution by APs, against the textbook's one matrix over all links."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from fitting import fit
from tests.fitting.models.building.scans import links, observed, places


def test_links_left_out_are_predicted_as_by_one_dense_matrix():
    table = places(55, floors=2)
    building = fit(observed(table, links(table, wall_db=6)), quick=True).building
    blocks = [each.block for each in building.solution.aps]
    columns = np.vstack([block.columns for block in blocks]) * building.terms.deviations(building.sizes_db)
    own = [block.covariance(building.sizes_db) + np.diag(block.doubt) for block in blocks]
    whole = block_diag(*own) + columns @ columns.T
    expected_dbm, value_dbm = np.hstack([[block.expected_dbm, block.value_dbm] for block in blocks])

    def predicted_dbm(out):
        weights = np.linalg.solve(whole[~out][:, ~out], (value_dbm - expected_dbm)[~out])
        return expected_dbm[out] + whole[out][:, ~out] @ weights

    hidden = [block.readings.place % 3 == 0 for block in blocks]
    found_dbm = np.concatenate(building.solution.without(hidden))
    assert found_dbm == pytest.approx(predicted_dbm(np.concatenate(hidden)), abs=0.05)
    first_dbm = building.solution.aps[0].left_out()[0][:1]
    assert first_dbm == pytest.approx(predicted_dbm(np.arange(len(whole)) == 0), abs=0.05)
