"""``habitcourse steady``"""

import argparse

from habitcourse.cli.common import add_model_arguments, chosen_model, print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON at full precision")


def run(arguments: argparse.Namespace) -> None:
    model = chosen_model(arguments)
    levels, parameters = model.steady_state().as_dicts()
    if arguments.json:
        print_json({"steady_state": levels, "parameters": parameters})
        return
    rows = [(v.base, levels[v.base], v.description) for v in model.variables]
    print_table(["variable", "steady state", ""], rows)
    print()
    rows = [(p.name, parameters[p.name], p.description) for p in model.parameters]
    print_table(["parameter", "value", ""], rows)
