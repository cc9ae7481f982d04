"""Every course model against Dynare's numbers for independently written equations."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import habitcourse as hc
from habitcourse.models import NAMES

REFERENCE = Path(__file__).parents[1] / "reference"


def table(name):
    return pd.read_csv(REFERENCE / f"{name}.csv", keep_default_na=False)


def changes(text):
    return {name: float(value) for name, value in (pair.split("=") for pair in text.split())}


WITH_REFERENCE = list(table("steady_states")["model"].unique())


@pytest.mark.parametrize("name", WITH_REFERENCE)
def test_steady_states(name):
    rows = table("steady_states").query("model == @name")
    assert len(rows)
    for case, expected in rows.groupby("set"):
        steady = hc.load_model(name).steady_state(**changes(case))
        found = {key: steady[key] for key in expected["name"]}
        assert found == pytest.approx(dict(expected[["name", "value"]].values), rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("name", WITH_REFERENCE)
def test_responses(name):
    rows = table(f"irf_{name}")
    assert len(rows)
    for (case, shock), expected in rows.groupby(["set", "shock"]):
        expected = expected.set_index("period").drop(columns=["set", "shock"])
        solution = hc.load_model(name).solve(**changes(case))
        found = solution.irf(shock, size=0.01, periods=len(expected))[expected.columns]
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6, err_msg=f"{case} {shock}")


@pytest.mark.parametrize("name", NAMES)
def test_everything_is_described(name):
    model = hc.load_model(name)
    symbols = [*model.variables, *model.shocks, *model.parameters]
    assert model.description
    assert [str(symbol) for symbol in symbols if not symbol.description] == []
