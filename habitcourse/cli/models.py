"""``habitcourse models``"""

import argparse

from habitcourse.cli.common import print_table
from habitcourse.models import NAMES, course_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command takes none."""


def run(arguments: argparse.Namespace) -> None:
    models = map(course_model, NAMES)
    rows = [(model.name, " ".join(map(str, model.shocks)), model.description) for model in models]
    print_table(["model", "shocks", "description"], rows)
