import numpy as np
import pandas as pd

from frontier.study.data import AssetOrder
from frontier.study.edits import apply_changes
from frontier.study.examples import asset_classes


def test_adding_a_row_lays_out_no_other_column(monkeypatch):
    """Or thousands of rows in one request take minutes."""
    study, spread, laid_out = asset_classes(), AssetOrder.spread, []
    monkeypatch.setattr(AssetOrder, "spread", lambda *given: laid_out.append(1) or spread(*given))
    terms = [{study.names[k % 10]: k + 1} for k in range(30)]
    rows = [{"name": f"Row {k}", "coefficients": one, "upper": 99} for k, one in enumerate(terms)]
    study = apply_changes(study, [{"limit": row} for row in rows])
    assert laid_out == []
    np.testing.assert_array_equal(study.scores["Row 12"], 13 * np.eye(10)[2])


def test_a_column_is_laid_out_by_name():
    order = AssetOrder("ABC")
    assert list(order.spread(pd.Series({"C": 3.0, "Gone": 9.0, "A": 1.0}), 0.0)) == [1, 0, 3]
    assert list(order.spread(pd.Series({"B": "Tech", "Gone": "Oil"}), None)) == [None, "Tech", None]
