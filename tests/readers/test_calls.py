import pytest
from hypothesis import given

import nestchart
from tests.support.logs import AWKWARD_NAMES, calls_of, line_of, lines_of, traces_of
from tests.support.programs import program_logs


def test_counts_comments_and_empty_traces():
    lines = ["# a comment", "2x main(read parse(expr(expr)))  # another", "", "-"]
    assert lines_of(calls_of(*lines)) == ["main(read parse(expr(expr)))"] * 2 + ["-"]


def test_quoted_names():
    trace = tuple((name, ()) for name in [*AWKWARD_NAMES, "3x", "-", "#"])
    assert traces_of(calls_of(line_of(trace))) == [trace]


@given(program_logs)
def test_a_log_reads_as_it_is_written(lines):
    assert lines_of(calls_of(*lines)) == lines


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("f(a", "never closed"),
        ("a)", "never opened"),
        ("(a)", "no name before it"),
        ('"a', "quote is never closed"),
        ("3x", "needs a trace"),
        ("a - b", "must stand alone"),
    ],
)
def test_a_mistake_is_placed(write, line, cause):
    with pytest.raises(nestchart.InputError, match=f"log.calls, line 2: .*{cause}"):
        nestchart.read_log(write("log.calls", f"a\n{line}\n"))
