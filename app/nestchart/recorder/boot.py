"""The script that the recorded interpreter is given. It loads this package from where it lies."""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 9):  # noqa: UP036
        sys.exit("nestchart: error: recording needs Python 3.9 or later")
    if not getattr(sys.flags, "safe_path", False):
        del sys.path[0]

    preloaded = set(sys.modules)

    from importlib import import_module
    from pathlib import Path
    from types import ModuleType

    package = sys.modules["_nestchart_recorder"] = ModuleType("_nestchart_recorder")
    package.__path__ = [str(Path(__file__).resolve().parent)]
    vars(package)["PRELOADED"] = preloaded
    import_module("_nestchart_recorder.program").main(*sys.argv[1:])
