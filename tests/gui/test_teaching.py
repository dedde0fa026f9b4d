from PySide6.QtWidgets import QFileDialog

from nestchart.discovery.options import Algorithm
from nestchart.exports.painter import to_rect
from nestchart.gui.controllers.sandbox import EXAMPLES
from nestchart.gui.views.sandbox import SandboxDialog


def test_explain_steps_forward_and_back_through_the_selected_state(paper_s_miner, user):
    user.open("f(a f(b))")
    user.explorer.select(user.key("f"))
    panel = user.panel("Explain")
    assert panel.rule.text() == "Choice cut."
    assert sorted(trace for _, trace in panel.sublog.rows.rows) == [("a", "f"), ("b",)]
    rules = []
    for _ in range(6):
        user.click(panel.forward)
        rules.append(panel.rule.text())
    assert rules.count("Single activity.") == 3 and rules[-2:] == ["Reduction."] * 2
    user.command("step-back")
    assert "Step 5 of 6" in panel.heading.text()


def test_replay_follows_the_stack_and_the_source(user):
    user.click(user.window.start.samples[0])
    panel = user.panel("Replay")
    for _ in range(7):
        user.click(panel.forward)
    assert [name for _, name in panel.stack.rows.rows] == [
        "demo.B.process",
        "demo.B.process",
        "demo.Main.main",
    ]
    outline = user.explorer.picture.outline
    assert outline.kinds[outline.row_of[user.explorer.selection]] == "rec"
    assert "def process" in panel.code.textCursor().block().text()
    user.choose(panel.speed, "30 a second")
    user.click(panel.play)
    user.qtbot.waitUntil(lambda: panel.play.text() == "Play")
    assert "demo.Main.main returns" in panel.heading.text() and not user.explorer.running


def test_a_typed_log_gives_both_models_and_keeps_them_through_a_typo(user):
    user.command("type")
    dialog = user.window.findChild(SandboxDialog)

    def wait():
        user.qtbot.waitUntil(lambda: not dialog.sandbox.worker.busy)
        return [
            dialog.notations[algorithm].text() for algorithm in (Algorithm.NAIVE, Algorithm.RAD)
        ]

    assert wait() == ["sub[f](seq(a, sub[f](b)))", "sub[f](xor(b, seq(a, rec[f])))"]
    dialog.text.appendPlainText("g(")
    assert "rec[f]" in wait()[1] and "Line 2" in dialog.problem.text()
    for title in EXAMPLES:
        user.choose(dialog.examples, title)
        assert wait() and not dialog.problem.text()


def test_presentation_shows_the_diagram_alone_and_larger(user):
    user.open("a b")
    zoom = user.canvas.zoom
    user.command("present")
    assert user.window.isFullScreen() and not user.page.controls.isVisible()
    assert user.canvas.zoom > 1.5 * zoom
    user.command("cancel")
    assert user.page.controls.isVisible() and not user.window.isFullScreen()


def test_presentation_keeps_the_place_of_a_replay_and_the_whole_diagram(user):
    user.open("main(a b c d e f g(h i j k))")
    panel = user.panel("Replay")
    for _ in range(4):
        user.click(panel.forward)
    user.command("present")
    scene = user.canvas.scene_index.scene
    assert all(to_rect(user.canvas.area).contains(to_rect(box)) for box in scene.anchors.values())
    assert user.canvas.height() > 0.8 * user.window.height() and panel.play.isVisible()
    user.command("step")
    user.command("cancel")
    assert panel.heading.text().endswith("5 of 24  ·  b returns") and panel.stack.isVisible()


def test_explain_starts_below_a_trivial_top_and_goes_on_into_the_calls(paper_s_miner, user):
    user.open("run(main(a f(b)))")
    panel = user.panel("Explain")
    assert panel.heading.text() == "Step 1 of 4 for main."
    for _ in range(3):
        user.click(panel.forward)
    assert panel.heading.text() == "Step 4 of 4 for main. Next comes the inside of f."
    user.click(panel.forward)
    assert (panel.heading.text(), user.explorer.selection) == ("Step 1 of 2 for f.", user.key("f"))
    for _ in range(7):
        user.command("step-back")
    assert panel.heading.text().startswith("Step 2 of 2 for the top level.")


def test_save_and_open_shows_the_model_of_the_preview(user, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "typed"), ""))
    user.command("type")
    dialog = user.window.findChild(SandboxDialog)
    dialog.text.setPlainText("[<a,b,a,c>^30, <a,d,c>]\n9x f(f(a))")
    dialog.paths.setValue(70)
    user.choose(dialog.view, "Tree")
    user.qtbot.waitUntil(lambda: not dialog.sandbox.worker.busy)
    preview = dialog.sandbox.models[Algorithm.RAD][1].scene
    user.click(dialog.save)
    assert (user.explorer.choices.view, user.page.controls.paths.value()) == ("tree", 70)
    assert user.texts() == [shape.text for shape in preview.shapes if hasattr(shape, "text")]


def test_explain_wraps_a_variant_that_is_too_long_for_its_line(user):
    user.open("9x a\nregister_the_claim check_the_policy assess_the_damage pay_the_claim")
    table = user.panel("Explain").sublog
    line = table.fontMetrics().height()
    user.qtbot.waitUntil(lambda: table.rowHeight(1) >= 2 * line)
    assert table.rowHeight(0) // line == 1
