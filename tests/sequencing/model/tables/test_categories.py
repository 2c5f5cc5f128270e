"""A slip of the pen does not get past a ban, and another grade is not taken for a slip."""

import json

import pytest

import cglseq
from cglseq import InputError, Instance

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def is_banned(named, typed, **rule):
    rules = {
        "category": {"grade": {"pairs": [{"between": ["x", named], "forbidden": True}], **rule}}
    }
    return cglseq.from_table({"grade": ["x", typed]}, rules).why_forbidden(0, 1) is not None


@pytest.mark.parametrize(
    "typed", ["hct600x", "HCT\u200b600X", "HCT\u00ad600X\u200e", "HCT\u200d600X", "\uff28CT600X"]
)
def test_what_does_not_show_does_not_count(typed):
    assert is_banned("HCT600X", typed)


@pytest.mark.parametrize(
    ("named", "typed"),
    [
        *(("HCT600X", typed) for typed in ("HCT 600 X", "HCT-600X", "HCT_600X.", "HCT6OOX")),
        ("HCT600X", "\u041d\u0421\u0422600\u0425"),
        ("HCT 600X", "HCT600X"),
        ("DX51D+Z", "DX5lD Z"),
        ("S320GD", "532OGD"),
        ("GI", "Gl"),
        ("Güte A", "Gute-A"),
    ],
)
def test_a_near_miss_is_read_as_the_rules_category(named, typed):
    with pytest.warns(UserWarning, match="row 1, column 'grade': .* is nearly"):
        assert is_banned(named, typed)
    assert not is_banned(named, typed, values=["x", named, typed])


@pytest.mark.parametrize(
    ("named", "other"),
    [
        *(("DX54D", other) for other in ("DX53D", "DX54", "DX45D", "DX54D+Z")),
        *[("GI", "GL"), ("A", "A+"), ("A+", "A-"), ("1.5", "15"), ("5", "-5"), ("B2", "82")],
        *[("1-10", "11-0"), ("O", "0"), ("+", "-")],
    ],
)
def test_another_category_gets_no_notice(named, other):
    assert not is_banned(named, other)


def test_variants_that_no_rule_names_are_pointed_out():
    table = {"grade": ["DX51D", "DX 51D"], "campaign": ["GI 1", "GI 1"]}
    rules = {"category": {"grade": {"cost": 5}}}
    with pytest.warns(UserWarning, match="'DX 51D' is nearly 'DX51D' further up"):
        assert cglseq.from_table(table, rules).costs[0, 1] == 5
    with pytest.warns(UserWarning, match="'GI-1' is nearly 'GI 1' further up"):
        cglseq.from_table({"grade": ["a", "a"], "campaign": ["GI 1", "GI-1"]}, rules)


def test_valid_values():
    with pytest.raises(InputError, match=r"row 1, .*'HCT 600X' is not among .* mean 'HCT600X'"):
        is_banned("HCT600X", "HCT 600X", values=["x", "HCT600X"])
    with pytest.raises(InputError, match="pair 1: 'HCT60X' is not among the valid values"):
        is_banned("HCT60X", "x", values=["x", "HCT600X"])
    for rule, version in (({"cost": 1}, 1), ({"cost": 1, "values": ["a", 275]}, 2)):
        instance = cglseq.from_table({"grade": ["A", 275.0]}, {"category": {"grade": rule}})
        assert json.loads(instance.to_json())["version"] == version
        assert Instance.from_json(instance.to_json()) == instance


def test_a_stored_instance_opens_as_it_was_saved():
    rules = {"category": {"grade": {"pairs": [{"between": ["x", "HCT600X"], "forbidden": True}]}}}
    saved = cglseq.from_table({"grade": ["x", "one", "two"]}, rules).to_json()
    instance = Instance.from_json(saved.replace("one", "HCT 600X").replace("two", "#NUM!"))
    assert instance.columns["grade"] == ("x", "HCT 600X", "#NUM!")
