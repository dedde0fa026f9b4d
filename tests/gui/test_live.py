"""The window on a log that grows."""

import pytest
from PySide6.QtWidgets import QMessageBox

from nestchart.gui.views.record import RecordDialog
from nestchart.gui.views.rules.dialog import FilterDialog
from nestchart.parts import sizes


@pytest.fixture
def grow(user, write):
    """Follows a file, and gives the function that adds to it and waits for the window."""
    path, live = write("log.calls", ""), user.window.bench.live
    user.window.bench.follow([path])
    user.wait()

    def grow(text):
        with path.open("a") as file:
            file.write(text)
        for _ in range(2):  # The first look may have begun before.
            before = live.update
            live.look()
            user.qtbot.waitUntil(lambda before=before: live.update is not before)
        user.wait()

    return grow


def test_the_picture_grows_while_folds_selection_and_zoom_stay(user, grow):
    grow("")
    assert user.page.live.detail.text() == "Waiting for events…"
    assert user.canvas.hint == "The model appears here as soon as something happens."
    grow("main(read(open) write(flush))\n")
    assert user.canvas.hint == ""
    user.click_fold("read")
    user.click_node("read")
    user.command("zoom-in")
    zoom, steps = user.canvas.zoom, user.explorer.history.steps
    grow("main(read(open) write(flush) close(sync))\n")
    assert user.drawn() == {"main", "read", "write", "flush", "close", "sync"}
    assert (user.explorer.selection, user.canvas.zoom) == (user.key("read"), zoom)
    assert user.key("close") in user.canvas.glow._since
    assert user.key("write") not in user.canvas.glow._since
    assert user.explorer.history.steps == steps


def test_what_was_open_stays_open_when_the_model_outgrows_the_canvas(user, grow):
    grow("a(b(c))\n")
    calls = (f"f{n}({' '.join(f'g{n}_{m}(h)' for m in range(6))})" for n in range(30))
    grow(f"a(b(c)) {' '.join(calls)}\n")
    assert "c" in user.drawn() and user.explorer.picture.closed
    user.command("fit-detail")
    assert "c" not in user.drawn()


def test_folds_are_chosen_anew_once_most_of_the_model_has_gone(user, grow, tmp_path):
    calls = (f"f{n}({' '.join(f'g{n}_{m}(h)' for m in range(6))})" for n in range(30))
    grow(f"a\n{' '.join(calls)}\n")
    assert user.key("f29") in user.explorer.picture.closed
    (tmp_path / "log.calls").write_text("a\n")
    grow("f29(inner)\n")
    assert user.drawn() == {"a", "f29", "inner"}


def test_a_panel_follows_the_log(user, grow):
    grow("a b\n")
    user.panel("Variants")
    query = user.page.panels.panel("Variants")._query
    grow("a c\n")
    user.qtbot.waitUntil(lambda: query.result[1] == 2)


def test_pause_holds_the_picture_and_resume_catches_up(user, grow):
    grow("a\n")
    user.click(user.page.live.pause)
    grow("b\n")
    assert (user.drawn(), user.page.live.state.text()) == ({"a"}, "Paused")
    assert user.page.live.detail.text() == "4 events so far"
    user.command("pause")
    grow("")
    assert user.drawn() == {"a", "b"}


def test_mark_starts_afresh_and_offers_all_and_the_comparison(user, grow, tmp_path):
    grow("a b\n")
    user.click(user.page.live.mark)
    assert user.drawn() == set()
    grow("a c\n")
    assert user.drawn() == {"a", "c"}
    user.click(user.page.live.shown.buttons["Compared"])
    changes = user.window.bench.inspector.changes.result
    assert [change.name for change in (*changes.added, *changes.removed)] == ["c", "b"]
    assert user.window.bench.document.save(tmp_path / "work.nestchart")
    user.click(user.page.live.shown.buttons["All"])
    assert user.explorer.picture.log.traces == 2
    assert user.explorer.choices.settings.discovery.paths == 0.8
    user.window.bench.document.discard()
    user.window.bench.document.path = None
    user.window.bench.open_files([tmp_path / "work.nestchart"])
    user.wait()
    assert user.explorer.choices.settings.baseline is None and user.page.live.isHidden()


def test_a_live_recording_is_not_ended_unasked_and_becomes_its_log(user, write, monkeypatch):
    script = write("p.py", "def ask(): return input()\ndef main(): ask()\nmain()")
    user.command("record")
    dialog = user.window.findChild(RecordDialog)
    dialog.fields["program"].setText(str(script))
    user.click(dialog.watch)
    user.qtbot.waitUntil(lambda: len(getattr(user.explorer.picture, "running", ())) == 2)
    monkeypatch.setattr(QMessageBox, "question", lambda *_, **__: QMessageBox.StandardButton.No)
    assert not user.window.close() and not dialog.close() and dialog.recorder.is_running
    dialog.input.returnPressed.emit()
    user.qtbot.waitUntil(lambda: user.explorer.picture.choices.settings.following is None)
    assert (user.drawn(), user.explorer.picture.running) == ({"p.main", "p.ask"}, ())
    assert user.explorer.choices.settings.files == (script.with_name("p.xes.gz"),)


def test_a_log_beyond_memory_has_its_model_and_says_what_it_cannot_show(user, monkeypatch):
    monkeypatch.setattr(sizes, "MOST_MEMORY", 0)
    user.open(at_once=False)
    assert user.window.wizard.currentPage().summary.text().startswith("It is read in parts")
    user.finish_wizard()
    assert user.explorer.picture.log.traces == 21 and "parse" in user.drawn()
    assert "too large to hold" in user.panel("Variants").heading.text()
    user.command("filter")
    dialog = user.window.findChild(FilterDialog)
    user.type(dialog.text, "has parse")
    user.click(dialog.drop)
    assert user.explorer.picture.log.traces == 1
