"""How the cost of an exact perfect-foresight path grows with its horizon."""

import habitcourse as hc
from benchmarks.harness import Comparison, median_seconds, peak_bytes


def run() -> list[Comparison]:
    model = hc.load_model("rbc_habit")

    def short() -> object:
        return hc.perfect_foresight(model, {"e_a": 0.1}, horizon=400)

    def long() -> object:
        return hc.perfect_foresight(model, {"e_a": 0.1}, horizon=4000)

    ours, slower = median_seconds(short, 9), median_seconds(long, 3)
    peer = f"itself on 4,000 periods ({peak_bytes(long) / peak_bytes(short):.1f} x the memory)"
    return [Comparison("Exact path of rbc_habit, 400 periods", ours, peer, slower)]
