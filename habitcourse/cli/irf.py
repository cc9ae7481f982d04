"""``habitcourse irf``"""

import argparse
import csv
import sys
from pathlib import Path

from habitcourse.cli.common import add_model_arguments, chosen_model, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--shock", required=True, metavar="NAME")
    parser.add_argument(
        "--size", type=float, metavar="X", help="the innovation (default: one standard deviation)"
    )
    parser.add_argument("--periods", type=int, default=40, help="(default: 40)")
    parser.add_argument("--method", choices=["linear"], default="linear")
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


def run(arguments: argparse.Namespace) -> None:
    solution = chosen_model(arguments).solve()
    path = solution.responses(arguments.shock, arguments.size, arguments.periods, arguments.units)
    if arguments.plot:
        from habitcourse.plots.responses import plot_responses, save_new

        save_new(plot_responses(solution.table(path, arguments.units)), arguments.plot)
    header = ["period", *solution.names]
    rows = [[period, *row] for period, row in enumerate((path + 0.0).tolist())]
    if arguments.csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows([header, *rows])
    else:
        print_table(header, rows, ".4f" if arguments.units == "percent" else ".6f")
