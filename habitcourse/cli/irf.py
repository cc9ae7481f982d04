"""``habitcourse irf``"""

import argparse
import csv
import sys
from pathlib import Path

import numpy as np

from habitcourse.cli.common import add_model_arguments, chosen_model, print_table
from habitcourse.errors import HabitcourseError
from habitcourse.solve.second_order import second_order
from habitcourse.solve.solution import Solution, check_count


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--shock", required=True, metavar="NAME", help="the shock to respond to")
    parser.add_argument(
        "--size", type=float, metavar="X", help="the innovation (default: one standard deviation)"
    )
    parser.add_argument("--periods", type=int, default=40, help="how many to show (default: 40)")
    parser.add_argument(
        "--method",
        choices=["linear", "second-order", "nonlinear"],
        default="linear",
        help="first order (the default), pruned second order, or the exact perfect-foresight path",
    )
    parser.add_argument(
        "--units",
        choices=["percent", "level"],
        default="percent",
        help="per cent of the steady state (the default), or the difference from it",
    )
    parser.add_argument("--csv", action="store_true", help="print CSV at full precision")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw to a new .png, .pdf or .svg"
    )
    nonlinear = parser.add_argument_group("with --method nonlinear")
    nonlinear.add_argument(
        "--announced",
        type=int,
        default=0,
        metavar="N",
        help="the shock is announced in period 0 and arrives in period N",
    )
    nonlinear.add_argument(
        "--horizon", type=int, metavar="N", help="periods to solve (default: as many as needed)"
    )


def _responses(arguments: argparse.Namespace) -> tuple[Solution, np.ndarray]:
    shock, size, periods, units = (
        arguments.shock,
        arguments.size,
        arguments.periods,
        arguments.units,
    )
    model = chosen_model(arguments)
    if arguments.method == "nonlinear":
        from habitcourse.solve.perfect_foresight import exact_path

        check_count("periods", periods)
        check_count("--announced", arguments.announced, least=0)
        solution = model.solve()
        innovations = solution.innovations({}, max(periods, arguments.announced + 1))
        innovations[arguments.announced] = solution.impulse(shock, size)
        return solution, exact_path(solution, innovations, periods, units, arguments.horizon)
    if arguments.announced or arguments.horizon is not None:
        raise HabitcourseError("--announced and --horizon need --method nonlinear. Add it.")
    solution = second_order(model) if arguments.method == "second-order" else model.solve()
    return solution, solution.responses(shock, size, periods, units)


def run(arguments: argparse.Namespace) -> None:
    solution, path = _responses(arguments)
    if arguments.plot:
        from habitcourse.plots.responses import plot_responses, save_new

        save_new(plot_responses(solution.table(path, arguments.units)), arguments.plot)
    header = ["period", *solution.names]
    rows = [[period, *row] for period, row in enumerate((path + 0.0).tolist())]
    if arguments.csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows([header, *rows])
    else:
        print_table(header, rows, ".4f" if arguments.units == "percent" else ".6f")
