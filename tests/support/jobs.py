"""Jobs for the worker that go wrong."""

import time

from nestchart.files import replacing


def fail(_pipeline):
    return 1 / 0


def write_slowly(path, _pipeline):
    with replacing(path) as stream:
        stream.write(b"half")
        time.sleep(120)
