# PyInstaller's recipe; build_app.py runs it.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

sys.path.insert(0, SPECPATH)
from trimming import UNUSED_MODULES, trimmed

root = Path(SPECPATH).parent
analysis = Analysis(
    [str(root / "packaging" / "entry.py")],
    pathex=[str(root / "app")],
    datas=[
        (str(root / "resources"), "nestchart/resources"),
        # As plain files too: the user's own interpreter loads them.
        (str(root / "app" / "nestchart" / "recorder" / "*.py"), "nestchart/recorder"),
        (
            str(root / "app" / "nestchart" / "recorder" / "startup" / "*.py"),
            "nestchart/recorder/startup",
        ),
        # The user's own JDK compiles these.
        (str(root / "app" / "nestchart" / "java" / "agent" / "*.java"), "nestchart/java/agent"),
        *copy_metadata("nestchart"),
    ],
    # Panels are imported by name.
    hiddenimports=collect_submodules("nestchart"),
    excludes=list(UNUSED_MODULES),
)
icon = os.environ["NESTCHART_ICON"] if sys.platform != "linux" else None
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    name="nestchart",
    icon=icon,
    exclude_binaries=True,
    # One program is both the command line and the window.
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, trimmed([*analysis.binaries, *analysis.datas]), name="nestchart")
if sys.platform == "darwin":
    kinds = {"Nestchart workspace": ["nestchart"], "Event log": ["xes", "mxml", "calls"]}
    documents = [
        {"CFBundleTypeName": name, "CFBundleTypeExtensions": endings, "CFBundleTypeRole": "Viewer"}
        for name, endings in kinds.items()
    ]
    plist = {"CFBundleDocumentTypes": documents, "LSBackgroundOnly": False}
    BUNDLE(folder, name="Nestchart.app", icon=icon, info_plist=plist)
