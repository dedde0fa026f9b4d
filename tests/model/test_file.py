import json

import pytest
from hypothesis import given

from nestchart import InputError
from nestchart.model.file import from_json
from tests.support.logs import AWKWARD_NAMES, line_of, mine
from tests.support.programs import program_logs


@given(program_logs)
def test_a_model_opens_as_it_was_saved(lines):
    model = mine(*lines, paths=0.8)
    assert from_json(model.to_json()) == model


def test_names_stay_as_they_are():
    text = mine(line_of([(name, ()) for name in AWKWARD_NAMES])).to_json()
    assert [node["name"] for node in json.loads(text)["nodes"][1:]] == AWKWARD_NAMES


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "update Nestchart"),
        ({"format": "other"}, "no model file"),
        ({"nodes": []}, "missing"),
        ({"nodes": [{"kind": "seq", "children": [0]}]}, "used twice"),
        ({"nodes": [{"kind": "rec", "name": "f"}]}, "outside its state"),
        ({"nodes": [{"kind": "what"}]}, "unknown kind"),
        ({"nodes": [{"kind": "activity", "name": 3}]}, "'name'"),
    ],
)
def test_a_damaged_file_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        from_json(json.dumps(json.loads(mine("a").to_json()) | change))
