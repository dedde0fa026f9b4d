"""Tells the code of a recorded test suite from the program that it tests."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from nestchart.decisions import anywhere
from nestchart.hierarchy.reshape import ORIGINAL_TRACE
from nestchart.log.arrays import Bools, Ints, intern, padded
from nestchart.log.calls import TOP, CallLog
from nestchart.log.events import NAME, EventLog

OUTCOME = "outcome"
FAILED = "failed"
FAILING = f"{OUTCOME} = {FAILED}"
"""The rule for the tests that fail."""
CALLBACK = "(test code)"
_TEST_FILE = re.compile(
    r"(^|/)(conftest\.py|tests?\.py|test_[^/]*\.py|[^/]*_tests?\.py|[^/]*(Tests?|IT)\.(java|kt))$"
)
_TEST_FOLDER = re.compile(r"^(?![/.]|\w:)([^/]+/)*tests?/")
"""Only in a path that starts in the project; the project itself may lie in any folder."""
_PARAMETERS = re.compile(r"[\[(].*", re.DOTALL)


def is_suite(log: EventLog) -> bool:
    """Whether each trace is a run of a test."""
    return OUTCOME in log.traces.columns and bool(log.roles.file)


def failed_tests(log: EventLog) -> int | None:
    """How many of its tests fail; None for a log of no test suite."""
    if not is_suite(log):
        return None
    return len(
        tests_among(log, np.flatnonzero(log.traces[OUTCOME].cast(pl.String).eq_missing(FAILED)))
    )


class TestRun(NamedTuple):
    """One test of a suite, with the number of its trace."""

    trace: int
    name: str
    outcome: str


def tests_among(log: EventLog, traces: Ints) -> list[TestRun]:
    """The tests that these traces are, or lie in; those that fail come first."""
    if not is_suite(log):
        return []
    name = ORIGINAL_TRACE if ORIGINAL_TRACE in log.traces.columns else NAME
    tests = log.traces.select(pl.col(name, OUTCOME).cast(pl.String).fill_null("")).with_row_index()
    tests = tests[np.unique(traces)].unique(name, keep="first", maintain_order=True)
    return list(map(TestRun._make, tests.sort(pl.col(OUTCOME) != FAILED, "index").iter_rows()))


def test_of_trace(log: EventLog) -> Ints:
    """For each trace, a number for its test. In a focus, the calls from one test share it."""
    if ORIGINAL_TRACE not in log.traces.columns:
        return np.arange(log.traces.height)
    return intern(log.traces[ORIGINAL_TRACE].cast(pl.String))[1]


def test_code(calls: CallLog) -> Bools:
    """For each call, whether it is one of a test, a fixture, or a helper in their files."""
    if not is_suite(calls.log):
        return np.zeros(len(calls), dtype=bool)
    files, file = calls.log.interned(calls.log.roles.file or "")
    paths = [path.replace("\\", "/") for path in files]
    by_file = [bool(_TEST_FILE.search(path) or _TEST_FOLDER.match(path)) for path in paths]
    in_test_files: Bools = np.array([*by_file, False])[file[calls.first]]
    tests = _tests_themselves(calls)
    # A small program may share its file with its tests.
    return tests | in_test_files if anywhere("program files", not in_test_files.all()) else tests


def _tests_themselves(calls: CallLog) -> Bools:
    """The calls on the top level that are named as their trace is, or as a set-up."""

    def last_word(name: str) -> str:
        return re.split(r"::|[.#]", _PARAMETERS.sub("", name))[-1]

    words = np.array([last_word(name) for name in calls.names])
    titles = calls.log.traces[NAME].cast(pl.String).fill_null("")
    titled = np.array([last_word(title) for title in titles])
    top, found = np.flatnonzero(calls.parent == TOP), np.zeros(len(calls), dtype=bool)
    own = words[calls.name[top]]
    is_test = (own == titled[calls.trace[top]]) & np.strings.startswith(own, "test")
    found[top] = is_test | np.isin(own, ["setUp", "tearDown", "setup_method", "teardown_method"])
    return found


def without_tests(calls: CallLog) -> CallLog:
    """The calls of the program, with those that the tests make on the top level.

    Where the program calls back into the tests, that call stays, under one name for all.
    """
    is_test = test_code(calls)
    if not (anywhere("test code", is_test.any()) and anywhere("tested code", not is_test.all())):
        return calls
    calls_back = is_test & ~padded(is_test, True)[calls.parent]
    names, code = intern(pl.Series([*calls.names, CALLBACK]))
    renamed = replace(calls, names=names, name=code[np.where(calls_back, -1, calls.name)])
    settings = {**calls.settings, "tests": "lift"}
    return replace(renamed.lifted(is_test & ~calls_back), settings=settings)
