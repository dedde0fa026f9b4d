"""Dates that are read as rows of bytes are those that the general way gives."""

import random

import polars as pl
import pytest

from nestchart.log.repairs import Repairs
from nestchart.readers import dates, times
from nestchart.readers.fixed_dates import fixed_dates


def test_each_digit_counts():
    texts = ["1970-01-02T01:01:01.5+01:00", None, "1969-12-31 23:59:59.000000001-0030"]
    found = fixed_dates(pl.Series(texts))
    assert found.instants.to_physical().to_list() == [86_461_500_000_000, None, 1_799_000_000_001]
    assert found.local.tolist() == [90_061_500_000_000, -999_999_999]


@pytest.mark.parametrize(
    "other",
    [
        "2023-02-29T10:00:00+01:00",
        "2024-13-01T10:00:00+01:00",
        "2024-01-00T10:00:00+01:00",
        "2024-01-01T24:00:00+01:00",
        "2024-01-01T10:00:60+01:00",
        "2024-01-01T10:00:00,01:00",
        "2024-01-01T10:00:00+01:60",
        "2262-01-01T10:00:00+01:00",
        "2024/01/01T10:00:00+01:00",
        "2024-01-01T10:00:00",
        "",
    ],
)
def test_one_unusual_date_leaves_the_column_to_the_general_way(other):
    assert fixed_dates(pl.Series(["2024-02-29T10:00:00+01:00", other])) is None


def outcome(columns):
    repairs = Repairs()
    found = times.parse_times(columns, pl.Series(range(6)), None, repairs)
    columns = [(c.dtype, c.to_physical().to_list()) for c in found.columns]
    return columns, found.spelling, found.doubt, repairs.done()


@pytest.mark.parametrize("seed", range(60))
def test_times_and_repairs_are_the_same_both_ways(monkeypatch, seed):
    rng = random.Random(seed)
    sign, zones = rng.choice("T "), rng.choice([[""], ["Z", "+02:00", "-11:30", "+0545"]])

    def date():
        odd = ["2000-01-01", "1980-01-01", "2038-01-19", "1678-01-01", "2261-12-31"]
        day = rng.choice(odd if rng.random() < 0.05 else ["2024-02-29", "1999-12-31"])
        clock = "00:00:00" if rng.random() < 0.2 else "23:59:58"
        part = rng.choice(["", "", ".0", ".120", ".123456789"])
        return f"{day}{sign}{clock}{part}{rng.choice(zones)}" if rng.random() < 0.9 else None

    columns = [pl.Series(name, [date() for _ in range(6)]) for name in "ab"[: rng.randint(1, 2)]]
    by_bytes = outcome(columns)
    for module in (dates, times):
        monkeypatch.setattr(module, "fixed_dates", lambda texts: None)
    assert outcome(columns) == by_bytes
