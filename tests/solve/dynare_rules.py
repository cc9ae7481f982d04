"""Dynare's second-order decision rules, with our labels."""

import pandas as pd
from scipy.io import loadmat

import habitcourse as hc
from benchmarks.harness import run_octave

SAVE = """dynare second nolog; dr = oo_.dr;
names = M_.endo_names(dr.order_var); shocks = M_.exo_names;
states = names(M_.nstatic + (1:M_.nspred)); save -v6 rules.mat dr names shocks states"""


def second_order_rules(model, folder):
    """The risk correction, and the coefficient on each product of the model's own arguments."""
    text = hc.to_mod(model).partition("stoch_simul")[0]
    (folder / "second.mod").write_text(text + "stoch_simul(order=2, irf=0, nomoments);")
    run_octave(SAVE, folder)
    saved = loadmat(folder / "rules.mat", simplify_cells=True)
    dr, shocks = saved["dr"], list(saved["shocks"])
    # Dynare keeps a lagged shock in extra variables: AUX_EXO_LAG_14_0 holds e, and _1 holds e(-1).
    states = [
        f"{shocks[-1]}(-{int(name[-1]) + 1})" if name.startswith("AUX_EXO_LAG") else f"{name}(-1)"
        for name in saved["states"]
    ]
    columns = {"risk correction": dr["ghs2"] / 2}
    blocks = [("ghxx", states, states, 2), ("ghxu", states, shocks, 1), ("ghuu", shocks, shocks, 2)]
    for block, firsts, seconds, divisor in blocks:
        pairs = [sorted([a, b]) for a in firsts for b in seconds]
        for pair, column in zip(pairs, dr[block].T, strict=True):
            columns["*".join(pair)] = columns.get("*".join(pair), 0) + column / divisor
    rules = pd.DataFrame(columns, saved["names"])
    return rules.loc[[variable.base for variable in model.variables]].T
