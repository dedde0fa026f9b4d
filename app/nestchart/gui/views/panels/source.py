"""The selected node's source line."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from nestchart.gui.controllers.workbench import Workbench
from nestchart.gui.models.text import tooltip
from nestchart.gui.views.code import CodeView
from nestchart.gui.views.panels.base import Panel
from nestchart.gui.views.source_settings import RootsDialog, add_archive, add_folder
from nestchart.gui.views.widgets import Choice, column, label, panel, row
from nestchart.gui.worker.listing import Listing
from nestchart.model.tree import Location
from nestchart.source.files import path_parts
from nestchart.source.locator import Withheld
from nestchart.words import harmless


class SourcePanel(Panel):
    """Shows the source file of the selected node, or offers ways to find it."""

    needs_log = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.sources.listing)
        self.code = CodeView()
        self.place = Choice("Definition or call site")
        self.place.setMinimumContentsLength(24)
        self.edit, roots = QPushButton("Open in Editor"), QPushButton("Source Roots…")
        self.searched = label(wrap=True)
        self.searched.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        folder, archive = QPushButton("Add a source folder…"), QPushButton("Add a .jar or .zip…")
        self.allow_file = QPushButton("Show this file")
        self.allow_folder = QPushButton("Allow this folder")
        ways = row(self.allow_file, self.allow_folder, folder, archive, None)
        self.missing = panel(column(self.searched, ways, None, gap=10))
        self._withheld = Withheld(None, None)
        layout = column(
            row(self.heading, self.place, self.edit, roots), self.code, self.missing, None, margin=6
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)

        self.edit.clicked.connect(bench.sources.open_in_editor)
        roots.clicked.connect(lambda: RootsDialog(bench, self).open())
        folder.clicked.connect(lambda: add_folder(self, bench))
        archive.clicked.connect(lambda: add_archive(self, bench))
        self.allow_file.clicked.connect(lambda: self._allow(self._withheld.file))
        self.allow_folder.clicked.connect(lambda: self._allow(self._withheld.folder))
        self.place.activated.connect(self._switch)
        self.code.line_clicked.connect(self._select)

    def refresh(self) -> None:
        """Shows the file that was found, or says what was looked for."""
        query = self.bench.sources.listing
        if query.waiting and self.code.isVisible():
            return  # The last file stays until the next is there, or it would flicker.
        found = query.result
        spot = found.spot if found else None
        self.edit.setEnabled(bool(spot))
        self.code.setVisible(bool(spot))
        self.missing.setVisible(bool(found and not spot))
        self._withheld = (found and found.withheld) or Withheld(None, None)
        self.allow_file.setVisible(self._withheld.file is not None)
        self.allow_folder.setVisible(self._withheld.folder is not None)
        self._offer_places(found)
        if found and spot:
            self.code.show_listing(found)
            where = f"{'/'.join(spot.file.parts[-2:])}:{spot.line}"
            if found.has_changed:
                where += " · the file has changed since it was recorded"
            elif spot.line > self.code.line:
                where += " · the file is shorter; has it changed?"
            self.say(f"{where}  ·  {found.name}")
            self.heading.setToolTip(tooltip(str(spot.file)))
        elif found and found.withheld:
            self.searched.setText(_question(found.withheld))
            self.say(f"The source of {self.short(found.name)} needs your permission.")
        else:
            self.searched.setText(found.searched if found else "")
            name = self.short(found.name) if found else ""
            self.say(
                f"No source was found for {name or 'this'}.", "Select a node to see its source."
            )

    def _offer_places(self, found: Listing | None) -> None:
        sites = found.call_sites if found else ()
        calls = [(f"Called at {_spell(site)}, {count:,}×", site) for site, count in sites]
        self.place.offer([("Definition", None), *calls])
        self.place.show_value(found and found.call_site)
        self.place.setVisible(bool(sites))

    def _switch(self) -> None:
        site = self.place.value
        self.bench.sources.go_to(site if isinstance(site, Location) else None)

    def _select(self, line: int) -> None:
        keys, first = self.bench.sources.stay_on(line)
        if keys:
            self.bench.search.mark(keys, first)
            self.bench.sources.listing.update()

    def _allow(self, place: Path | None) -> None:
        if place:
            self.bench.sources.allow(place)


def _spell(site: Location) -> str:
    return harmless(f"{path_parts(site.file)[-1]}:{site.line}".removeprefix(":"))


def _question(withheld: Withheld) -> str:
    if withheld.file:
        lines = [
            "This log leads to a file that is hidden, or outside its folder and your source roots."
            " A log from someone else can name any file.",
            f"File: {harmless(str(withheld.file))}",
        ]
    else:
        lines = [
            "This workspace names a source root outside its own folder."
            " A workspace from someone else can name any folder."
        ]
    if withheld.folder:
        lines.append(f"Folder: {harmless(str(withheld.folder))}")
    return "\n".join(lines)
