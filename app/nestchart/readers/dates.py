"""Dates as text to instants in nanoseconds."""

import polars as pl

from nestchart.log.events import INSTANT
from nestchart.log.repairs import Repairs
from nestchart.readers.fixed_dates import YEARS, FixedDates, fixed_dates
from nestchart.readers.frames import first_given
from nestchart.words import excerpt

_ZONED = "%Y-%m-%dT%H:%M:%S%.f%#z"
_ZONELESS = "%Y-%m-%dT%H:%M:%S%.f"
_WHOLE_SECONDS = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-5][0-9]$"
_END_OF_DAY = r"^([\d-]+)T24:00:00(?:\.0+)?($|[^.\d])"
"""In ISO 8601 and in XES, this is the next day's midnight."""


def parse_iso(
    texts: pl.Series, lines: pl.Series, repairs: Repairs, as_written: pl.Series | None = None
) -> pl.Series:
    """Parses ISO 8601 dates, with or without zone, seconds and fraction. A bad one is null."""
    written = texts if as_written is None else as_written
    if fixed := fixed_dates(texts):
        return reported_instants(fixed, written, lines, repairs)
    has_zone = not texts.head(1).str.contains(r":\d\d:\d\d(\.\d+)?$").any()
    usual = texts if has_zone else texts.str.replace(" ", "T", literal=True)
    instants = _parse(usual, _ZONED if has_zone else _ZONELESS)
    if instants.null_count() == texts.null_count():
        if not has_zone:
            report_rows(repairs, "assumed-zone", texts.is_not_null(), written, lines)
        return instants
    tidy = (
        texts.str.strip_chars()
        .str.replace(r"^(\d{4}-\d\d-\d\d)$", "${1}T00:00")
        .str.replace(r"^(\d{4}-\d\d-\d\d)[ Tt]+(\d\d?:\d\d)($|[^:\d])", "${1}T${2}:00${3}")
        .str.replace(r"^(\d{4}-\d\d-\d\d)[ t]+", "${1}T")
        .str.replace(r"(:\d\d),(\d)", "${1}.${2}")
        .str.replace(r"\s*(UTC|GMT|z)$", "Z")
    )
    zoneless = _parse(tidy, _ZONELESS)
    instants = _parse(tidy, _ZONED).fill_null(zoneless)
    report_rows(repairs, "assumed-zone", zoneless.is_not_null(), written, lines)
    bad = instants.is_null() & (tidy != "")
    year = tidy.str.extract(r"^\+?([0-9]{4,6})-[0-9]{2}-[0-9]{2}T").cast(pl.Int32)
    far = ~year.is_between(*YEARS).fill_null(True)
    report_rows(repairs, "year-out-of-range", bad & far, written, lines)
    report_rows(repairs, "bad-date", bad & ~far, written, lines)
    return instants


def reported_instants(
    fixed: FixedDates, written: pl.Series, lines: pl.Series, repairs: Repairs
) -> pl.Series:
    """The instants of these dates, with a report if they have no zone."""
    if not fixed.has_zone:
        row = first_given(fixed.instants)
        example = f"line {lines[row]}, {excerpt(written[row] or '')}"
        repairs.add("assumed-zone", example, fixed.instants.count())
    return fixed.instants


def _parse(texts: pl.Series, pattern: str) -> pl.Series:
    year = texts.str.head(4).cast(pl.Int32, strict=False)
    # Polars is several times as fast with a pattern of fixed width.
    is_fixed = pattern == _ZONELESS and texts.str.contains(_WHOLE_SECONDS).all()
    instants = texts.str.to_datetime(
        pattern.removesuffix("%.f") if is_fixed else pattern,
        time_unit="ns",
        time_zone="UTC",
        strict=False,
        cache=not is_fixed,
    )
    if instants.null_count() > texts.null_count() and texts.str.contains(_END_OF_DAY).any():
        midnights = texts.str.replace(_END_OF_DAY, "${1}T00:00:00${2}")
        midnights = midnights.set(instants.is_not_null(), None)
        instants = instants.fill_null(_parse(midnights, pattern).dt.offset_by("1d"))
    return pl.select(pl.when(year.is_between(*YEARS)).then(instants)).to_series().cast(INSTANT)


def report_rows(
    repairs: Repairs, kind: str, affected: pl.Series, texts: pl.Series, lines: pl.Series
) -> None:
    """Reports the affected rows of a column, with the first one's line and text."""
    if affected.any():
        rows = affected.fill_null(False).arg_true()
        repairs.add(kind, f"line {lines[rows[0]]}, {excerpt(texts[rows[0]] or '')}", len(rows))
