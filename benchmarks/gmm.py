"""One continuously updated fit from one start, against R's gmm package and at ten times the size.

Our time includes checking the table, building the sample and the diagnostics; R's is the call to
``gmm`` alone, with ``nlminb`` and numerical derivatives.
"""

import tempfile
from pathlib import Path

import pandas as pd

import habitcourse as hc
from benchmarks.harness import Comparison, median_seconds, output_of, peak_bytes
from habitcourse.estimate.euler.result import EulerFit

INSTRUMENTS = ["interest_rate", "interest_rate(-1)", *(f"family_size({k})" for k in (-1, 0, 1, 2))]
START = {"alpha": 0.4, "beta": 0.95, "gamma": 2.5, "sigma2": 0.004, "family_size": 0.6}


def fit_here(panel: pd.DataFrame) -> EulerFit:
    return hc.estimate_euler(panel, INSTRUMENTS, ["family_size"], starts=[START])


def fit_in_r(panel: pd.DataFrame, repeats: int, sigma2: float | None = None) -> dict[str, float]:
    """R's estimates, standard errors, J and median seconds."""
    script = Path(__file__).with_suffix(".R")
    with tempfile.TemporaryDirectory() as folder:
        panel.to_csv(Path(folder) / "panel.csv", index=False)
        fixed = [] if sigma2 is None else [str(sigma2)]
        text = output_of(["Rscript", str(script), "panel.csv", str(repeats), *fixed], Path(folder))
    return {name: float(value) for name, value in map(str.split, text.splitlines())}


def run() -> list[Comparison]:
    panel = hc.simulate_panel(3644, 11)
    # Ten copies of the households have the same minimum, so the search takes the same steps.
    large = pd.concat(panel.assign(household=panel["household"] + 3644 * k) for k in range(10))
    theirs = fit_in_r(panel, repeats=5)
    if abs(fit_here(panel).j_statistic - theirs["J"]) > 1e-3:
        raise RuntimeError("R found another minimum, so the times cannot be compared.")
    ours, slower = (
        median_seconds(lambda: fit_here(panel), 15),
        median_seconds(lambda: fit_here(large), 5),
    )
    memory = peak_bytes(lambda: fit_here(large)) / peak_bytes(lambda: fit_here(panel))
    work = "Euler equation by GMM, 3,644 households by 8 dates"
    return [
        Comparison(work, ours, "R gmm", theirs["seconds"]),
        Comparison(work, ours, f"itself on 36,440 households ({memory:.1f} x the memory)", slower),
    ]
