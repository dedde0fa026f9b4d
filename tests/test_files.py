import pytest

from nestchart import InputError
from nestchart.files import replacing


def test_a_failed_write_leaves_the_old_file_and_no_other(write):
    path = write("model.svg", "old")
    with pytest.raises(InputError, match="No space left"), replacing(path) as stream:
        stream.write(b"half")
        raise OSError(28, "No space left on device")
    assert [(file, file.read_text()) for file in path.parent.iterdir()] == [(path, "old")]
