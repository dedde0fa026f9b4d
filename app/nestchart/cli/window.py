"""`nestchart open` and `nestchart demo`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from nestchart import display
from nestchart.bundled import DEMO
from nestchart.cli import console
from nestchart.cli.options import SEVERAL_LOGS, Follow, taking
from nestchart.discovery.options import IN_THE_WINDOW
from nestchart.errors import InputError
from nestchart.exports.formats import Format, render
from nestchart.exports.request import Request
from nestchart.files import free_name, write_file
from nestchart.live.marks import Stretch
from nestchart.options import Given, Size, parse_size
from nestchart.pipeline.choices import ALL_OPTIONS, Choices
from nestchart.pipeline.runner import Pipeline
from nestchart.pipeline.settings import Settings
from nestchart.pipeline.watching import check_following, is_finished_recording

Screenshot = Annotated[
    Path | None, Option(metavar="FILE.png", help="Save the window once it has settled, and exit.")
]


@taking(*ALL_OPTIONS)
def open_window(
    logs: Annotated[list[Path] | None, SEVERAL_LOGS] = None,
    *,
    screenshot: Screenshot = None,
    size: Annotated[
        str | None, Option(metavar="WxH", help="The window's size in pixels, such as 1366x768.")
    ] = None,
    follow: Follow = False,
    given: Given,
) -> None:
    """Open the workbench. With --hierarchy, --follow or --screenshot, it skips the wizard."""
    at_once = follow or screenshot is not None or "hierarchy" in given
    choices = Choices(Settings(tuple(logs or ()))).with_given({**IN_THE_WINDOW, **given})
    pixels = None if size is None else parse_size(size)
    if follow:
        check_following(choices.settings)
        is_over = is_finished_recording(choices.settings)  # A short program may outrun the window.
        choices = choices if is_over else choices.with_following(Stretch.ALL)
    resume = not given
    raise Exit(launch(choices, at_once, screenshot, pixels, resume))


def demo(screenshot: Screenshot = None) -> None:
    """Open the workbench on a bundled sample."""
    settings = Settings((DEMO.path,))
    if screenshot or display.has_display():
        raise Exit(launch(Choices(settings.with_given(IN_THE_WINDOW)), True, screenshot))
    model = Pipeline().model(settings)
    picture = render(Request(model), Format.SVG)
    console.say("there is no display, so here is the sample's model as text")
    print(model)

    def holds_the_picture(path: Path) -> bool:
        return path.is_file() and path.read_bytes() == picture

    path = free_name(Path(), "nestchart-demo", ".svg", may_replace=holds_the_picture)
    write_file(path, picture)
    console.say(f"its statechart is in {path}")


def launch(
    choices: Choices,
    at_once: bool = False,
    screenshot: Path | None = None,
    size: Size | None = None,
    resume: bool = True,
) -> int:
    """Runs the window until it closes, and gives the exit status."""
    if not (screenshot or display.has_display()):
        raise InputError("there is no display; `nestchart discover` works without one")
    display.prepare_qt()
    from nestchart.gui.launch import run

    return run(choices, at_once=at_once, screenshot=screenshot, size=size, resume=resume)
