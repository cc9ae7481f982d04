"""A damaged file gives a model or a located error; nothing else escapes."""

import contextlib
import math
import random
import re

import pytest

import habitcourse as hc
from habitcourse.files.dynare.source import ModFileError

STRAY = [*"()[]{};,=#$'\"%@^*/-\\\n\0é", "/*", "@#", "@{", "...", "end;", "1e999", "0", "(-999)"]


def damage(text, generator):
    tokens = re.findall(r"\w+|\s+|.", text)
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(tokens))
        other = generator.randrange(len(tokens))
        tokens[at : at + 1] = generator.choice(
            [[], [tokens[other]], tokens[other : other + 20], [generator.choice(STRAY), tokens[at]]]
        )
    return "".join(tokens[: generator.choice([None] * 9 + [at])])


@pytest.mark.parametrize("seed", range(4))
def test_damage_is_located(read, everything, seed):
    generator, refused = random.Random(seed), 0
    for _ in range(100):
        text = damage(everything, generator)
        try:
            model = read(text)
        except ModFileError as error:
            line, column = map(int, re.match(r".*model\.mod:(\d+):(\d+): ", str(error)).groups())
            assert 1 <= column <= len(text.split("\n")[line - 1]) + 1
            refused += 1
        else:
            with contextlib.suppress(hc.HabitcourseError):
                model.solve()
    assert 40 < refused < 100


def test_random_bytes_are_refused(read):
    generator = random.Random(0)
    for _ in range(100):
        with pytest.raises(ModFileError):
            read(generator.randbytes(500))


def chain(formula, count):
    names = "".join(f"# a{k + 1} = {formula.format(f'a{k}')};" for k in range(count))
    return f"var x; model; # a0 = x(-1); {names} x = a{count}; end;"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (" " * 2_000_001, "larger than"),
        (chain("{0}*sin({0})", 60), "expand to over"),
        (chain("sin({0})", 600), "nested too deeply"),
        ("var\n@#for i in 1:2001\nx@{i}\n@#endfor\n;", "limited to"),
        ("var x; model; x = x(-201); end;", "limited to"),
    ],
    ids=["size", "doubling", "depth", "variables", "lags"],
)
def test_limits(read, text, reason):
    with pytest.raises(hc.HabitcourseError, match=reason):
        read(text)


def test_values_that_double_in_length_stay_cheap(read):
    steps = "a = sin(a)*cos(a) + a/9;\n" * 200
    model = read(f"var x; parameters p q; p = 1;\na = p;\n{steps}q = a; model; x = q; end;")
    fixed_point = model.steady_state()["x"]
    assert fixed_point == pytest.approx(math.sin(2 * fixed_point) / 2 + fixed_point / 9)
