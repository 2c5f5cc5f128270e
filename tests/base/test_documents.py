import json

import pytest

from cglseq import InputError
from cglseq._base.documents import Format

FORMAT = Format(
    "thing",
    new_fields={2: {"extras": [], "total": lambda fields: fields["cost"]}, 3: {"note": None}},
    new_values={2: {"ending": ("stall",)}},
)
PLAIN = {"cost": 4, "ending": "proved", "extras": (), "total": 4, "note": None}


@pytest.mark.parametrize(
    ("change", "version", "keys"),
    [
        ({}, 1, 2),
        ({"total": 5}, 2, 4),
        ({"ending": "stall"}, 2, 4),
        ({"extras": [0]}, 2, 4),
        ({"note": 0}, 3, 5),
    ],
)
def test_the_oldest_version_that_holds_the_content_is_written_and_read_back(change, version, keys):
    text = FORMAT.dump(PLAIN | change)
    assert json.loads(text)["version"] == version and len(json.loads(text)) == 2 + keys
    with FORMAT.reading(text, "a.json") as fields:
        assert fields == json.loads(json.dumps(PLAIN | change))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "line 1, column 2: not valid JSON"),
        ('{"a": 1, "a": 2}', "not valid JSON: the key 'a' appears twice"),
        ('{"format": "cglseq.other", "version": 1}', "expected a JSON object"),
        ('{"format": "cglseq.thing", "version": 4}', "format version 4 needs a newer cglseq"),
        ('{"format": "cglseq.thing", "version": 1}', "the field 'cost' is missing"),
        (
            '{"format": "cglseq.thing", "version": 1, "cost": "x"}',
            "a field is missing or malformed",
        ),
    ],
)
def test_a_bad_document_is_refused_by_name(text, message):
    with (
        pytest.raises(InputError, match=f"^a.json: {message}"),
        FORMAT.reading(text, "a.json") as fields,
    ):
        float(fields["cost"])
