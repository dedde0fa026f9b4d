import json
import sys
import zipfile
from pathlib import Path

import pytest

from nestchart.errors import InputError
from nestchart.model.tree import Location
from nestchart.source.editor import PRESETS, command_for, on_disk
from nestchart.source.files import SourceFile
from nestchart.source.locator import Locator
from tests.support.java import SHOP, line_marked


@pytest.fixture(params=["folder", "jar"])
def locator(request, write, tmp_path):
    files = {"org/shop/Cart.java": SHOP, "org/old/Cart.java": SHOP.replace("org.shop", "org.old")}
    with zipfile.ZipFile(tmp_path / "jar", "w") as jar:
        for name, text in files.items():
            jar.writestr(name, text)
            write(f"folder/src/{name}", text.replace("\n", "\r\n"))
    return Locator((tmp_path / request.param,), (), {})


@pytest.mark.parametrize(
    ("name", "mark"),
    [
        ("Cart.add(java.util.Map)", "add map"),
        ("Cart.add(org.shop.Item)", "add item"),
        ("Cart.add(org.shop.Item,int[])", "add two"),
        ("Cart()", "constructor"),
        ("Cart.<init>(int)", "constructor with size"),
        ("Cart$Line.add(org.shop.Item)", "inner add"),
        ("Cart.Line()", "inner class"),
        ("Cart.1.compare(org.shop.Item,org.shop.Item)", "first anonymous"),
        ("Cart$2.run()", "second anonymous"),
        ("Cart.access$000(org.shop.Cart)", "class"),
        ("Cart.lambda$add$0(java.util.Map)", "add map"),
        ("Helper.help()", "helper"),
    ],
)
def test_a_java_name_leads_to_its_line(locator, name, mark):
    spot = locator.find(f"org.shop.{name}", None, thorough=True)
    assert (spot.file.parts[-2:], spot.line) == (("shop", "Cart.java"), line_marked(mark))


@pytest.mark.parametrize("file", ["Cart.java", r"C:\build\src\org\shop\Cart.java"])
def test_a_bare_or_foreign_path_matches_by_its_end_and_the_package(locator, file):
    spot = locator.find("org.shop.Cart.add()", Location(file, 7))
    assert (spot.file.parts[-2], spot.line) == ("shop", 7)


def test_a_damaged_member_of_an_archive_is_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "src.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.py", "x = 1\n" * 50)
    content = path.read_bytes()
    path.write_bytes(content[:38] + b"\xff" * 10 + content[48:])
    with pytest.raises(InputError, match=r"src.zip/a.py: the packed file is damaged"):
        SourceFile(path, "a.py").read()


def test_it_says_what_it_looked_for(locator):
    assert locator.find("org.other.Cart.add()", None, thorough=True) is None
    assert locator.find("org.shop.Cart.gone()", None, thorough=True) is None
    assert "org.other.Cart.add" in locator.explain("org.other.Cart.add()", None)


def test_python_and_cpp_names(write, tmp_path):
    write("pkg/__init__.py", "class A:\n    def f(self):\n        def g(): pass\n")
    write("geo.cpp", "namespace geo {\nPoint::Point(int x) : x(x) {}\nint Point::norm() const {}}")
    locator = Locator((tmp_path,), (), {})
    assert locator.find("pkg.A.f.<locals>.g", None).line == 3
    assert locator.find("int geo::Point::norm() const", None).line == 3


def test_a_log_s_own_sources_come_first_and_go_to_an_editor_as_a_copy(home):
    spot = Locator((), (), {"../-x.py": "a\nb"}).find("f", Location("../-x.py", 2))
    copy = on_disk(spot.file)
    assert copy.is_relative_to(home) and copy.read_text() == "a\nb"
    assert str(SourceFile(None, "x.py")) == "x.py (in the log)"


@pytest.mark.parametrize("template", PRESETS.values())
def test_a_path_is_one_word_and_never_an_option(template, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("shutil.which", lambda name: name)
    command = command_for(template, tmp_path.joinpath("--evil {line}; rm").relative_to(tmp_path), 5)
    assert len(command) == len(template.split())
    assert command[-1].removesuffix(":5") == str(tmp_path / "--evil {line}; rm")


@pytest.mark.parametrize("template", ["", "{file}", "no-such-editor {file}", '"open'])
def test_a_command_that_cannot_run_is_refused(template):
    with pytest.raises(InputError):
        command_for(template, Path(sys.executable), 1)


def test_lcov_gives_all_calls_of_each_function(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("src/org/shop/Cart.java", SHOP)
    new, add = (json.dumps(f"org.shop.{n}") for n in ("Cart()", "Cart.add(Item,int[])"))
    log = write("log.calls", f"30x {new}({add}) {add} stranger\n{new} {add} {add} stranger")
    assert cli("discover", log, "--format", "lcov")[0] == 2
    _, text, notes = cli("discover", log, "--format", "lcov", "--source-root", "src")
    wanted = {f"DA:{line_marked('add two')},62", "FNDA:31,org.shop.Cart()", "end_of_record"}
    assert wanted <= set(text.splitlines())
    assert "left out 1 function" in notes


def test_a_decorated_function_is_found_at_its_def(write, tmp_path):
    write("p.py", "@one\n@two\ndef f(): pass\n")
    assert Locator((), (tmp_path,), {}).find("p.f", Location("p.py", 1)).line == 3
