"""``habitcourse export``"""

import argparse

from habitcourse.cli.common import add_model_arguments, chosen_model
from habitcourse.files.dynare.writer import to_mod


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    print(to_mod(chosen_model(arguments)), end="")
