"""How a file's format and encoding are told, and how several files become one log."""

import gzip
import io
import json
import zipfile

import pytest

import nestchart
from nestchart import InputError
from nestchart.progress import listening
from nestchart.readers import encoding, source
from nestchart.readers.files import first_table, likely_logs, read_files
from nestchart.readers.formats import NotALog, detect
from nestchart.readers.options import ReadOptions
from nestchart.readers.source import Source
from nestchart.readers.tables.native import refusing_damage
from tests.support.formats import zipped
from tests.support.logs import event, lines_of, repairs_of, xes


def lines(log):
    return lines_of(nestchart.build_hierarchy(log))


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a", '<?xml?><!-- <x> --><!DOCTYPE l [<!x>]>\n<x:LOG a="b">', "XES"),
        ("a", b"\xd0\xcf\x11\xe0", "Excel"),
        ("a.CSV.gz", "a b", "CSV"),
        ("a.tsv", "a b", "CSV"),
        ("a.calls", "a,b", ".calls"),
        ("a", "a;b\nc;d\ne", "CSV"),
        ("a", "a;b\nc", ".calls"),
        ("a", 'a # b,c\n"d,e" # f,g', ".calls"),
        ("a", "a\tb", ".calls"),
        ("a", "title\norder\ttask", "CSV"),
        ("a.xes", "f(a)", ".calls"),
        ("a.csv", "a" * 38 + "\0\0", "CSV"),
        ("a.csv", "[id],name", "CSV"),
    ],
)
def test_the_format_of_a_file(write, name, content, kind):
    assert detect(Source(write(name, content))).name == kind


@pytest.mark.parametrize(
    ("content", "cause", "may_lie_beside_logs"),
    [
        ("<html>", "a web page", False),
        ("<!doctype html>", "a web page", False),
        ("<?xml", "line 1: the XML is broken or cut off", False),
        ("<svg/>", "its root is <svg>", True),
        ('{"format": "nestchart-model"}', "a model or a workspace", True),
        ('{"format": "other"}', "holds no Chrome trace events", True),
        ('["traceEvents"]', "no .json log", False),
        ("%PDF-1.4", "not a known kind", True),
        ("a" * 19 + "\0" + "a" * 20, "not a known kind", True),
        ("a" * 37 + "\0\0", "not a known kind", True),
    ],
)
def test_what_is_no_log_is_called_what_it_is(write, content, cause, may_lie_beside_logs):
    with pytest.raises(InputError, match=cause) as raised:
        detect(Source(write("a.json", content)))
    assert isinstance(raised.value, NotALog) is may_lie_beside_logs


@pytest.mark.parametrize(
    ("head", "name"),
    [
        (b"\xff\xfe\0\0", "utf-32"),
        (b"\0\0\xfe\xff", "utf-32"),
        (b"\xfe\xff\0a", "utf-16"),
        (b"a\0b\0", "utf-16-le"),
        (b"\0a\0b", "utf-16-be"),
        *((head, "utf-8") for head in (b"a\0b", b"a\0\0\0", b"\0\0b\0", b"\0\0\0a", b"\0a\0\0")),
        (b'<?xml version="1.0" encoding="ISO-8859-2"?>', "ISO-8859-2"),
        (b'<?xml encoding="UTF-16"?>', "utf-8"),
        (b'<?xml encoding="klingon"?>', "utf-8"),
    ],
)
def test_the_encoding_that_the_first_bytes_show(head, name):
    assert encoding.marked(head) == name


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("ää ä".encode() + b" \xe9", encoding.MOSTLY_UTF8),
        ("ä".encode() + b" \xe9", encoding.MOSTLY_UTF8),
        (b"a\x81", encoding.MOSTLY_UTF8),
        ("ä".encode() + b" \xe9 \xe9", "cp1252"),
        ("ä ".encode() * 20 + b"\xee\xe5\xe0", "cp1252"),
        ("อนุมัติรายการ".encode("cp874"), "cp874"),
        ("она о о о о о\x7f".encode("cp1251"), "cp1251"),
        ("она о о о о о о".encode("cp1251"), "cp1252"),
        (b"\x80\x80\x80", "cp1252"),
    ],
)
def test_the_code_page_that_is_guessed(content, name):
    assert encoding.guess_legacy([b"plain", content]) == name


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"caf\xe9", {"encoding": "utf-8"}, "damaged, or is not UTF-8"),
        ("a b".encode("utf-16") + b"c", {}, "damaged, or is not UTF-16"),
        (b"a\x81\x81\x81\x81\x81", {}, "in no known encoding"),
        (b"\x1f\x8b" + b"x" * 20, {}, "the packed file is damaged"),
        (zipped(a=b"a")[:-9], {}, "the .zip file is damaged"),
        (zipped(a=zipped(b=b"a")), {}, "log/a: an archive inside another"),
        (zipped(), {}, "there is no log in it"),
        (b"PAR1 and no more", {}, "the Parquet file is damaged"),
        (b"# only a comment", {}, "holds no trace"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_read_says_why(write, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read_files([write("log", content)], ReadOptions(**options))


def test_a_guess_at_the_encoding_is_named(write):
    (repair,) = read_files([write("log", b"caf\xe9")]).repairs
    assert repair.example == "cp1252; --encoding names another"


@pytest.mark.parametrize("size", [1, 2, 5, 99])
def test_lines_are_the_same_wherever_chunks_end(write, monkeypatch, size):
    monkeypatch.setattr(source, "CHUNK", size)
    path = write("log", gzip.compress("é1\r\n\ufeff2\r\r\n\nend".encode()))
    assert list(Source(path).lines()) == ["é1", "\ufeff2", "", "", "end"]


def test_each_file_has_its_share_of_the_progress(write, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 2)
    fractions = []
    with listening(lambda _, fraction: fractions.append(fraction)):
        read_files([write("1.calls", "a b\n"), write("2.zip", zipped(a="c d\n"))])
    assert fractions == [0.25, 0.5, 0.75, 1]


def test_a_folder_and_an_archive_have_the_same_files_in_the_same_order(write):
    files = {"r10.calls": "c", "r2.calls": "b", "a/z.log": xes(["a"]), "notes.txt": "x,y\n1,2"}
    files |= dict.fromkeys((".hidden/x.calls", "__MACOSX/x.calls", "~$x.calls"), "unseen")
    files |= {"empty.log": "", "settings.json": "{}"}
    for name, text in files.items():
        folder = write(f"runs/{name}", text).parent
    for path in (folder, write("runs.zip", zipped(**files, **{"a/": ""}))):
        log = read_files([path])
        assert (lines(log), repairs_of(log)) == (["a", "b", "c"], {"skipped-file": 3})
        assert log.traces["nestchart:file"].to_list() == ["z.log", "r2.calls", "r10.calls"]


def test_a_folder_with_a_broken_log_or_with_none_is_refused(write, tmp_path):
    folder = write("runs/notes.txt", "a b").parent
    with pytest.raises(InputError, match="runs: there is no log in it"):
        read_files([folder])
    write("runs/1.calls", "a")
    write("runs/2.xes", "")
    with pytest.raises(InputError, match=r"2\.xes: the file is empty"):
        read_files([folder])
    with pytest.raises(InputError, match="absent: cannot be read"):
        read_files([tmp_path / "absent"])
    with pytest.raises(InputError, match="at least one log"):
        read_files([])


def test_the_wizard_gets_the_rows_of_a_table_only(write):
    assert first_table(write("a.csv", "x,y\na,b"), ReadOptions()).frame.rows() == [("a", "b")]
    assert first_table(write("a.calls", "a"), ReadOptions()) is None


def test_files_with_other_keys_share_the_first_ones_roles(write):
    head = '<string key="source" value="x"/><classifier name="c" keys="task"/>'
    first = write("1.xes", xes([event("a", tid="1")]))
    second = write("2.xes", xes([{"task": "b", "thread": "2", "time:timestamp": "bad"}], head=head))
    log = read_files([first, second])
    assert (lines(log), log.text(log.roles.thread).to_list()) == (["a", "b"], ["1", "2"])
    assert (log.roles.thread, log.attributes, log.classifiers) == (
        "tid",
        {"source": "x"},
        {"c": ("task",)},
    )
    assert [repair.example for repair in log.repairs] == ["2.xes, line 4, 'bad'"]


def test_columns_whose_types_clash_lose_no_value(write):
    def log(number, cells):
        return write(f"{number}.xes", xes(["a"]).replace("</event>", f"{cells}</event>"))

    first = log(1, '<int key="n" value="1"/><int key="x" value="1"/>')
    second = log(2, '<float key="n" value="2.5"/><boolean key="x" value="true"/>')
    assert read_files([first, second]).events.select("n", "x").rows() == [(1, "1"), (2.5, "true")]


def test_instants_join_intervals_but_starts_and_completes_do_not(write):
    slices = write("1.json", json.dumps([{"ph": "X", "name": "f", "ts": 1, "dur": 2}]))
    log = read_files([slices, write("2.xes", xes([event("a", 0)]))])
    assert (log.end_times - log.times).tolist() == [2000, 0] and log.times[
        1
    ] == 1_704_067_200 * 10**9
    with pytest.raises(InputError, match=r"3\.xes: it has start and complete events"):
        read_files([slices, write("3.xes", xes(["+a", "-a"]))])


def test_a_case_in_two_tables_is_named_unless_each_table_is_one_case(write):
    files = [write(f"{n}.csv", f"case,activity\n{n},a\n7,b") for n in (1, 2)]
    (repair,) = read_files(files).repairs
    assert (repair.count, repair.example) == (1, "'7'; --case 'case' joins them")
    log = read_files(files, ReadOptions(case="-"))
    assert (lines(log), log.repairs) == (["a b", "a b"], ())
    assert log.events.columns == ["case", "activity"]


@pytest.fixture
def remapped(write):
    first = [
        event("+a", 1, who="x", at="2024-01-02", phase="complete"),
        event("-a", 2, who="y", at="2024-01-01"),
    ]
    path = write(
        "log.xes", xes(first, [event("b", 0, who="x", at="2024-01-03", late="2024-01-04")])
    )
    return lambda **options: read_files([path], ReadOptions(**options))


def test_options_give_the_roles_of_any_format_to_other_keys(remapped):
    def names(**options):
        log = remapped(**options)
        return log.events["concept:name"].to_list(), log.trace.tolist()

    assert names(case="who") == (["b", "a", "a"], [0, 0, 1])
    assert names(case="-") == (["b", "a", "a"], [0, 0, 0])
    assert remapped(time="at").events["who"].to_list() == ["y", "x", "x"]
    assert remapped(time="at").repairs[0].example == "line 1, '2024-01-02'"
    assert remapped(time="late").repairs[0].example == "line 3, '2024-01-04'"
    roles = remapped(thread="who", lifecycle_column="phase", end_time="at").roles
    assert (roles.thread, roles.lifecycle, roles.end_time) == ("who", "phase", "at")
    roles = remapped(time="-", end_time="at", lifecycle_column="-").roles
    assert (roles.time, roles.end_time, roles.lifecycle) == (None, None, None)
    with pytest.raises(InputError, match="no attribute 'absent'"):
        remapped(thread="absent")


def test_a_log_knows_the_files_that_it_was_read_from(write):
    archive = write("runs/1.zip", zipped(**{"1.calls": "a", "2.calls": "b"}))
    codes = write("runs/codes.csv", "code,meaning\nx,one\ny,two\n")
    write("runs/nodes.csv", "id,parent,level,context,name,kind,calls,cases,raises\n")
    write("runs/model.json", '{"format": "nestchart-model", "raised": {"traceId": 1}}')
    single, folder = write("3.calls", "c"), archive.parent
    assert likely_logs(folder, ReadOptions()) == (archive, codes)
    assert read_files([folder, single]).read_from == {folder: (archive,), single: (single,)}


def test_an_archive_with_a_password_is_refused(write):
    content = bytearray(zipped(a="a"))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    with pytest.raises(InputError, match="has a password"):
        read_files([write("log.zip", bytes(content))])


def test_a_damaged_zstandard_member_is_refused(write):
    pytest.importorskip("compression.zstd")
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_ZSTANDARD) as archive:
        archive.writestr("a.calls", "a b")
    assert lines(read_files([write("whole.zip", content.getvalue())])) == ["a b"]
    path = write("log.zip", content.getvalue().replace(b"\x28\xb5\x2f\xfd", b"oops"))
    with pytest.raises(InputError) as refusal:
        read_files([path])
    assert refusal.value.file == f"{path}/a.calls"
    assert refusal.value.cause.partition(" (")[0] == "the packed file is damaged"


def test_a_stop_gets_through_a_compiled_reader():
    with pytest.raises(KeyboardInterrupt), refusing_damage("workbook"):
        raise KeyboardInterrupt
    panic = type("PanicException", (BaseException,), {})
    with pytest.raises(InputError, match=r"locked: 'first'$"), refusing_damage("workbook"):
        raise panic("first\nsecond")
