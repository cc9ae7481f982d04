"""The Python that the README and the instructors' page show, but no notebook runs."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)


def test_the_readme_shows_what_its_example_gives():
    (example,), (shown,) = blocks("README.md", "python"), blocks("README.md", "text")
    *setup, last = example.splitlines()
    names = {}
    exec("\n".join(setup), names)
    assert repr(eval(last, names)) == shown.strip()


def test_the_instructors_examples_mark_as_they_say(capsys):
    exec("\n".join(blocks("book/instructors.md", "python")), {})
    first, second, third, *_ = capsys.readouterr().out.splitlines()
    assert (first, second) == ("first True []", "second False ['steady-state weight']")
    assert third.startswith("third cannot be read: Column")
