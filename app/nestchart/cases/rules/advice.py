"""Why a rule that is well formed may match no case."""

from collections.abc import Iterator

import polars as pl

from nestchart.cases.rules.lookup import Lookup
from nestchart.cases.rules.parser import parse
from nestchart.cases.rules.spelling import quoted
from nestchart.cases.rules.syntax import Term, Valued, leaves
from nestchart.log.calls import CallLog
from nestchart.words import nearest


def unknown_values(rule: str, calls: CallLog) -> list[str]:
    """A remark on each value of a rule that the log lacks, where it has one much like it.

    That is no error: a log in which no test fails has no `outcome = failed`.
    """
    lookup, remarks = Lookup(rule, calls, strict=False), []
    for term in _equalities(parse(rule)):
        columns = (column.values for column in lookup.columns(term.attribute))
        known = {v for c in columns if c.dtype == pl.String for v in c.drop_nulls().unique()}
        if term.value.text not in known and (meant := nearest(term.value.text, sorted(known))):
            remarks.append(
                f"at position {term.value.position + 1}, {term.attribute} is never {term.value};"
                f" the nearest value is {quoted(meant)}"
            )
    return remarks


def _equalities(rule: Term) -> Iterator[Valued]:
    for term in leaves(rule):
        if isinstance(term, Valued) and term.sign in ("=", "!=") and not term.value.is_number:
            yield term
