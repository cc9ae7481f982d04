import numpy as np
import pytest
from scipy import stats

import habitcourse as hc
from benchmarks.gmm import INSTRUMENTS

pytestmark = pytest.mark.filterwarnings("ignore::habitcourse.errors.HabitcourseWarning")

TRUTH = {"alpha": 0.5, "beta": 0.96, "gamma": 3.0, "sigma2": 0.005, "family_size": 0.8}


def at_truth(panel, **changes):
    return hc.estimate_euler(panel, INSTRUMENTS, ["family_size"], fix=TRUTH | changes)


def test_confidence_set_ends_where_the_criterion_crosses_its_critical_value():
    panel = hc.simulate_panel(1000)
    fit = hc.estimate_euler(panel, INSTRUMENTS, ["family_size"], bounds={"gamma": (1, 6)})
    [(low, high)] = fit.confidence_set("alpha", level=0.9)
    assert low < 0.5 < high and high - low > 2 * 1.645 * fit.standard_errors["alpha"]
    for end in (low, high):
        assert fit.criterion(alpha=end) == pytest.approx(stats.chi2.ppf(0.9, 7), rel=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_confidence_set_holds_the_truth_on_a_ridge(seed):
    fit = hc.estimate_euler(hc.simulate_panel(500, delta=0, seed=seed), bounds={"gamma": (1, 6)})
    assert any(low < 0.7 and high > 1.2 for low, high in fit.confidence_set("beta"))


def test_a_fit_that_falls_into_the_degenerate_point_does_not_trap_the_criterion():
    fit = hc.estimate_euler(hc.simulate_panel(500, delta=0, seed=2), bounds={"gamma": (1, 6)})
    assert any("degenerate point" in note for note in fit.warnings)
    critical = stats.chi2.ppf(0.95, len(fit.instruments))
    assert fit.j_statistic < critical
    assert all(fit.criterion(beta=beta) < critical for beta in (1.2, 1.35, 1.5))


def test_confidence_set_of_a_false_model_is_empty():
    fixed = TRUTH | {"family_size": 0}
    del fixed["beta"]
    fit = hc.estimate_euler(hc.simulate_panel(1000), INSTRUMENTS, ["family_size"], fix=fixed)
    assert fit.confidence_set("beta") == []
    with pytest.raises(hc.HabitcourseError, match="no estimated parameter"):
        fit.confidence_set("alpha")
    with pytest.raises(hc.HabitcourseError, match="between 0 and 1"):
        fit.confidence_set("beta", level=95)


def test_elasticities_are_numerical_derivatives_of_marginal_utility():
    panel = hc.simulate_panel(50, sigma2=0)
    window = panel.iloc[:4]
    taste, step = np.exp(0.8 * window["family_size"].to_numpy()), 1e-6

    def log_marginal_utility(c, t):
        weighted = taste[1:] * (c[1:] / c[:-1] ** 0.5) ** -2
        return np.log((weighted[t] - 0.5 * 0.96 * weighted[t + 1]) / c[t + 1])

    c = window["consumption"].to_numpy()
    later, today = c * np.exp(step * np.array([[0, 0, 1, 1], [0, 1, 0, 0]]))
    ratio = [log_marginal_utility(x, 0) - log_marginal_utility(x, 1) for x in (c, later)]
    risk_aversion = (log_marginal_utility(c, 0) - log_marginal_utility(today, 0)) / step
    expected = [step / (ratio[1] - ratio[0]), risk_aversion]
    np.testing.assert_allclose(at_truth(panel, sigma2=0).elasticities().loc[1, 2], expected, 1e-4)


def test_corrected_series_recovers_average_risk_aversion():
    panel = hc.simulate_panel(8000, alpha=0.3, sigma2=0.002, delta=0.3)
    values = {"alpha": 0.3, "family_size": 0.3}
    clean = panel.assign(consumption=panel["true_consumption"])
    exact = at_truth(clean, sigma2=0, **values).elasticities()["risk_aversion"].mean()
    naive = at_truth(panel, sigma2=0, **values).elasticities()["risk_aversion"].mean()
    series = at_truth(panel, sigma2=0.002, **values).elasticities(terms=8)["risk_aversion"].mean()
    assert series == pytest.approx(exact, abs=0.003) and naive > exact + 0.02


def test_elasticities_say_what_they_leave_out():
    panel = hc.simulate_panel(200)
    with pytest.warns(hc.HabitcourseWarning, match="leave out about 2"):
        at_truth(panel).elasticities()
    with pytest.warns(hc.HabitcourseWarning, match="left missing"):
        assert at_truth(panel, sigma2=0, alpha=0.9).elasticities()["ies"].isna().any()


def test_without_habit_the_age_profile_is_flat_at_gamma():
    panel = hc.simulate_panel(200)
    profile = at_truth(panel, alpha=0).age_profile()
    np.testing.assert_allclose(profile, [[1 / 3, 3]] * len(profile))
    with pytest.raises(hc.HabitcourseError, match="no column named 'age'"):
        at_truth(panel.drop(columns="age")).age_profile()
