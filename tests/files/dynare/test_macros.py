import pytest

from habitcourse.files.dynare.macros import expand_macros
from habitcourse.files.dynare.source import ModFileError


@pytest.fixture
def expand(tmp_path):
    def expand(text):
        (tmp_path / "model.mod").write_text(text)
        return " ".join("".join(expand_macros(tmp_path / "model.mod").pieces).split())

    return expand


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("@{1/3} @{-2^2} @{1 == 1} @{1:3+1}", "0.333333333333333 -4 true [1, 2, 3, 4]"),
        ('@#define s = ["a", "b"] // two\n@{s[2] + "c"} @{s - ["a"]} @{"b" in s}', "bc [b] true"),
        ("@#define a = [1, \\\\\n 2]\n@{length(a)} @{5:-2:0}", "2 [5, 3, 1]"),
        ("@#if 0 || !1\na\n@#elseif 1 && 2 > 1\nb\n@#else\nc\n@#endif", "b"),
        ("@#if defined(a) && a\nyes\n@#else\nno\n@#endif", "no"),
        ("@#define a\n@#ifdef a\n1\n@#endif\n  @# ifndef a\n2\n@# else\n3\n@#endif", "1 3"),
        ("@#for i in 1:2\n@#for j in 1:i\nx@{i}@{j}\n@#endfor\n@#endfor", "x11 x21 x22"),
        ('@#for (a, b) in [(1, "x"), (2, "y")] when a > 1\n@{b}\n@#endfor', "y"),
        (
            '// --+ options: nograph,-Da=2 -Db="x" -Dc +--\n@{a}@{b}@{c}',
            '// --+ options: nograph,-Da=2 -Db="x" -Dc +-- 2xtrue',
        ),
        ("% @#if 0\nkept", "% @#if 0 kept"),
    ],
)
def test_directives_expand(expand, text, expanded):
    assert expand(text) == expanded


def test_an_error_is_placed_in_the_included_file_and_past_substitutions(read, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "block.mod").write_text("model;\n@{name} = ?;\nend;")
    with pytest.raises(ModFileError, match=r"block\.mod:2:11:"):
        read('@#define name = "x"\nvar x;\n@#includepath "parts"\n@#include "block.mod"')


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("@#if 1\n", "has no @#endif"),
        ("@#if 1\n@#else if 0\n@#endif\n", "one word"),
        ("@#endfor\n", "matches no open"),
        ("@{a}", "not defined"),
        ("@{1 +}", "cannot be read"),
        ("@{[1][2]}", "do not suit"),
        ('@{"a" * 1000000000}', "do not suit"),
        ("@{10^1000}", "do not suit"),
        ("@#defin a = 1", "not a macro directive"),
        ('@#error "stop"', "stops itself"),
        ('@#include "absent.mod"', "no file"),
        ('@#include "model.mod"', "nested"),
        ("@{" + "[" * 500 + "]" * 500 + "}", "nested"),
        ("@#for i in 1:1e12\n@#endfor", "steps"),
        ("@#for i in 1:9999\n@#for j in 1:9999\n@#endfor\n@#endfor", "steps"),
        ('@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor', "steps"),
        ("@#define s = 1\n@#for i in 1:45\n@#define s = [s, s]\n@#endfor\n@{s}", "steps"),
        ("@#for i in 1:9999\n" + "x" * 999 + "\n@#endfor", "expand to more"),
    ],
    ids=lambda text: text[:30],
)
def test_faults_and_runaway_macros_are_refused(expand, text, reason):
    with pytest.raises(ModFileError, match=rf"model\.mod:\d+:\d+: .*{reason}"):
        expand(text)
