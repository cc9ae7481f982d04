import pytest

from habitcourse.cli import main


@pytest.fixture
def run(capsys):
    def command(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return command
