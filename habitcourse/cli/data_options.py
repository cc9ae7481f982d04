"""The options that settle what a data file leaves ambiguous."""

import argparse


def add_file_arguments(parser: argparse.ArgumentParser, dates: bool = True) -> None:
    group = parser.add_argument_group("if a data file is ambiguous")
    if dates:
        group.add_argument(
            "--dates",
            choices=["day-first", "month-first", "stata"],
            help="how to read 1/4/1948, or that dates count quarters from 1960Q1",
        )
    group.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def file_options(arguments: argparse.Namespace) -> dict[str, str]:
    """The keywords for a reader."""
    given = vars(arguments)
    return {name: given[name] for name in ("dates", "decimal", "sheet") if given.get(name)}
