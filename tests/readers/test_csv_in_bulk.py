"""Polars splits the plain lines of a CSV file just as the `csv` module splits any."""

import csv
import random

import pytest

from nestchart.errors import InputError
from nestchart.readers import source
from nestchart.readers.source import Source, in_blocks
from nestchart.readers.tables import csv_bulk, csv_rows, delimited

PLAIN = ["a", "é", "", " b ", '"c,;d"', '"say ""e"""', '""', "'=1", "\ufefff", "#", "null", "\x1c"]
ODD = ['"two\nlines"', '5" disk', ' "g,h"', '="007"', '"i"j', "k,l", "\0", "\n", '"open', "m\r"]


def outcome(path):
    try:
        table = delimited.read(Source(path))
    except InputError as error:
        return str(error)
    return table.frame.schema, table.frame.rows(), table.lines.to_list(), table.repairs


@pytest.mark.parametrize("seed", range(30))
def test_a_table_is_the_same_in_batches_and_row_by_row(write, monkeypatch, seed):
    rng = random.Random(seed)
    rows = [["case", "activity", "note"], *[["1", "a", "b"]] * 40]
    rows += [[rng.choice(ODD if rng.random() < 0.04 else PLAIN) for _ in "abc"] for _ in range(30)]
    path = write("log.csv", "\n".join(map(rng.choice(",;\t|").join, rows)).encode())
    with monkeypatch.context() as patch:
        patch.setattr(csv_rows, "_WIDEST", 0)
        patch.setattr(delimited, "_FEW_CELLS", -1)
        row_by_row = outcome(path)
    monkeypatch.setattr(csv_rows, "_BATCH", 20)
    monkeypatch.setattr(csv_rows, "_SHORTEST", 0)
    monkeypatch.setattr(source, "CHUNK", 16)
    assert outcome(path) == row_by_row


@pytest.mark.parametrize("seed", range(10))
def test_bare_cells_are_those_of_the_csv_module(seed):
    rng, taken = random.Random(seed), 0
    for _ in range(200):
        sign = rng.choice(",\t")
        pieces = ["a", "a", "é", sign, '"', '""', " ", "\xa0", "'", "=", "\n", "\t", "\ufeff"]
        cells = ("".join(rng.choices(pieces, k=rng.choice([0, 1, 1, 3]))) for _ in "ab")
        block = f"x{sign}y\n" + sign.join(rng.choice([cell, f'"{cell}"']) for cell in cells)
        if (frame := csv_bulk.bare_cells(block, 2, sign)) is not None:
            rows = list(csv.reader(block.split("\n"), delimiter=sign, strict=True))
            assert frame.rows() == [tuple(cell.strip() or None for cell in row) for row in rows]
            assert all(map(any, rows))
            assert not any(cell.startswith(("'", "=")) for row in rows for cell in row)
            taken += 1
    assert taken


def test_quoted_and_empty_cells_are_bare():
    frame = csv_bulk.bare_cells('"a, b",""\n,"say""c"', 2, ",")
    assert frame.rows() == [("a, b", None), (None, 'say"c')]


@pytest.mark.parametrize("block", ["a,b,c\nd", "a, b", "a,b\n,", "a,b\n", 'a,"b\nc",d', "a,b\xa0"])
def test_cells_that_are_not_bare(block):
    assert csv_bulk.bare_cells(block, 2, ",") is None


def test_blocks_end_at_a_line_of_any_system():
    assert list(in_blocks(["a\r", "\nb\rc", "d", "\n\ne"])) == ["a\nb", "cd\n", "e"]


def test_only_the_batch_with_an_odd_line_is_split_row_by_row(monkeypatch):
    monkeypatch.setattr(csv_rows, "_BATCH", 7)
    monkeypatch.setattr(csv_rows, "_SHORTEST", 0)
    lines = ["a,b", '"c,d",e', "f,g", '"hh', 'i",j', "k,l"]
    plain, odd, last = csv_rows.Splitter(lines, ",", '"').batches(2)
    assert (plain.frame.rows(), last.frame.rows()) == ([("a", "b"), ("c,d", "e")], [("k", "l")])
    assert odd == [(3, ["f", "g"]), (4, ["hh\ni", "j"])]
