import runpy

from tests.support.logs import ROOT

trimmed = runpy.run_path(str(ROOT / "packaging" / "trimming.py"))["trimmed"]


def test_the_application_keeps_the_plug_ins_that_each_system_needs():
    needed = [
        "PySide6/Qt/plugins/platforms/libqxcb.so",
        "PySide6/Qt/plugins/platforms/libqwayland.so",
        "PySide6/Qt/plugins/platforms/libqoffscreen.so",
        "PySide6/Qt/plugins/platforms/libqcocoa.dylib",
        "PySide6/Qt/plugins/imageformats/libqsvg.dylib",
        "PySide6/plugins/platforms/qwindows.dll",
        "PySide6/plugins/imageformats/qsvg.dll",
        "PySide6/plugins/iconengines/qsvgicon.dll",
    ]
    unused = [
        "PySide6/Qt/plugins/platforms/libqvnc.so",
        "PySide6/Qt/translations/qt_de.qm",
        "PySide6/plugins/imageformats/qtiff.dll",
        "PySide6/opengl32sw.dll",
    ]
    assert [name for name, *_ in trimmed((n, n, "DATA") for n in needed + unused)] == needed
