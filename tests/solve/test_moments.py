import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma_acovf

import habitcourse as hc
from habitcourse import Equation, Model

x, y, total = hc.variables("x y total", zero=True)
e, u = hc.Shock("e"), hc.Shock("u")


def two_sources(correlation=0.0):
    return Model(
        "two sources",
        equations={
            "x": Equation(x, 0.9 * x(-1) + e),
            "y": Equation(y, u),
            "sum": Equation(total, x + y),
        },
        shocks={e: 1, u: 2},
        correlations={(e, u): correlation},
    ).solve()


@pytest.mark.parametrize("seed", range(5))
def test_arma_moments_match_statsmodels(seed):
    first, second, moving = np.random.default_rng(seed).uniform(-0.45, 0.45, 3)
    equation = Equation(x, first * x(-1) + second * x(-2) + e + moving * e(-1))
    solution = Model("arma", equations={"x": equation}, shocks={e: 1}).solve()
    expected = arma_acovf([1, -first, -second], [1, moving], 6)
    assert solution.moments("level")["variance"]["x"] == pytest.approx(expected[0])
    np.testing.assert_allclose(solution.autocorrelations(5).loc["x"], expected[1:] / expected[0])


def test_variance_decomposition():
    solution, persistent = two_sources(), 1 / (1 - 0.81)
    share = solution.variance_decomposition().loc["total", "e"]
    assert share == pytest.approx(100 * persistent / (persistent + 4))
    assert solution.variance_decomposition(2).loc["total", "e"] == pytest.approx(181 / 5.81)


def test_correlated_shocks_are_orthogonalised_in_order():
    solution = two_sources(0.5)
    assert solution.irf("e", units="level").loc[0, ["x", "y"]].tolist() == pytest.approx([1, 1])
    assert solution.irf("u", units="level").loc[0, "y"] == pytest.approx(np.sqrt(3))
    assert solution.correlations().loc["x", "y"] == pytest.approx(0.5 * np.sqrt(1 - 0.81))


def test_simulation_is_seeded_and_has_the_exact_moments():
    solution = hc.load_model("rbc_habit").solve()
    simulated = solution.simulate(60_000, seed=3)
    assert solution.simulate(50, seed=3).equals(simulated[:50])
    assert not solution.simulate(50, seed=4).equals(simulated[:50])
    np.testing.assert_allclose(simulated.std(), solution.moments()["standard deviation"], rtol=0.05)
    moving = simulated.drop(columns="q")  # with no adjustment cost, q is constant
    np.testing.assert_allclose(moving.corr(), solution.correlations(), atol=0.04)


def test_impossible_correlations_are_refused():
    with pytest.raises(hc.HabitcourseError, match="correlations"):
        two_sources(1.5)
