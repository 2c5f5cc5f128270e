"""What the rules of a day pick, what they refuse, and how they are stored."""

import json
import pickle
import tomllib

import pytest

import cglseq
from cglseq import InputError

pytestmark = pytest.mark.filterwarnings("error")
BOOK = {
    "coil": ["A", "B", "C", "D"],
    "grade": ["HCT600X", "dx54d", "DX54D", None],
    "width": [1200, 1300.0, "1400", 1500],
    "exposed": ["x", "", "no", "Yes"],
    "due": ["2.3.2026 14:00", "2026-03-02", "2026-03-03 01:00", None],
    "tonnes": [20, 21.5, None, 18],
    "priority": [5, None, 7, 9],
    "must run": ["", "", "", "yes"],
}


def built(rules, **columns):
    return cglseq.from_table(BOOK | columns, tomllib.loads(rules))


def run_where(where, more="", **columns):
    constraints = built(f"[[run]]\nmost = 1\nwhere = {where}\n{more}", **columns).constraints
    return "".join("ABCD"[coil] for limit in constraints for coil in limit.coils)


@pytest.mark.parametrize(
    ("where", "coils"),
    [
        ('{ Grade = "DX54D" }', "BC"),
        ('{ grade = ["HCT600X", ""] }', "AD"),
        ('{ grade = { not = "DX54D" } }', "AD"),
        ("{ width = 1300 }", "B"),
        ("{ width = [1400.0, 1500] }", "CD"),
        ("{ width = { least = 1300, most = 1400 } }", "BC"),
        ("{ tonnes = { most = 20 } }", "AD"),
        ("{ exposed = true }", "AD"),
        ('{ exposed = false, grade = "DX54D", width = { least = 1301 } }', "C"),
        ("{ due = 2026-03-02 }", "AB"),
        ('{ due = { least = "2.3.2026 15:00" } }', "BC"),
    ],
)
def test_where(where, coils):
    assert run_where(where) == coils


def test_a_value_that_no_coil_has_gets_a_notice_with_the_nearest():
    for where, message, coils in (
        ('{ grade = ["HCT600", "DX54D"] }', "grade 'HCT600'; the nearest is 'HCT600X'", "BC"),
        ("{ tonnes = 21 }", "tonnes 21; the nearest is 21.5", ""),
        ('{ grade = "zzz" }', "grade 'zzz', only 'HCT600X'", ""),
        ("{ width = { least = 2000 } }", "width from 2000", ""),
    ):
        with pytest.warns(UserWarning, match=rf"\[\[run\]\]: no coil has {message}"):
            assert run_where(where) == coils


def test_a_slip_of_the_pen_does_not_hide_a_coil_from_a_rule():
    with pytest.warns(UserWarning, match="'HCT600X' is nearly 'HCT 6OOX'"):
        assert run_where('{ grade = "HCT 6OOX" }') == "A"


def test_with_valid_values_an_absent_one_is_fine_and_any_other_an_error():
    values = '[category.grade]\nvalues = ["DX51D", "DX54D", "HCT600X"]'
    grades = ["DX51D", "DX54D", "DX54D", "DX54D"]
    assert run_where('{ grade = "HCT600X" }', values, grade=grades) == ""
    with pytest.raises(InputError, match=r"'HCT600' is not among .* the nearest is 'HCT600X'"):
        run_where('{ grade = "HCT600" }', values, grade=grades)


RUN = '[[run]]\nwhere = { grade = "DX54D" }\n'
CLOCK = "[clock]\nduration = 20\n"


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (RUN + 'most = 1\nof = "tones"', r"need a column 'tones'.*the nearest is 'tonnes'"),
        (RUN + 'most = 1\nof = "tonnes"', "row 2, column 'tonnes': the value is missing"),
        (RUN + 'most = 1\nof = "due"', "row 0, column 'due': '2.3.2026 14:00' is not a number"),
        (RUN + "max = 1", r"\[\[run\]\]: unknown key 'max'"),
        (RUN, "give least, most or both"),
        (RUN + "least = 3\nmost = 2", "least is 3, which is above most, 2"),
        (RUN + "most = nan", "most must be finite"),
        (RUN + "most = 1\n[[run]]\nmost = 1", r"\[\[run\]\] 2: the key 'where' is missing"),
        ("[[runs]]", "unknown key 'runs'; did you mean 'run'"),
        ("[[total]]\nmost = 1\nwhere = { grade = true }", "expected yes, no or a blank"),
        ("[[total]]\nmost = 1\nwhere = { grade = { most = 3 } }", "'HCT600X' is not a number"),
        ('[[total]]\nmost = 1\nwhere = { width = { most = "9" } }', "a number without quotes"),
        ("[[total]]\nmost = 1\nwhere = { width = [] }", "expected a value, a list of values"),
        (
            '[[before]]\nfirst = { exposed = true }\nthen = { grade = "HCT600X" }',
            "row 0 fits both first and then",
        ),
        ("[selection]", "the key 'skip_cost' is missing"),
        ("[selection]\nskip_cost = -1", "skip_cost must be at least 0"),
        ("[clock]\nlength = 9", "give duration, or length and speed, or weight"),
        (CLOCK + "speed = 3", "not duration, speed"),
        (CLOCK + "late_cost = 3", "late_cost needs due"),
        (CLOCK + "start = 6", "start: expected a date"),
        (CLOCK + "start = 06:00:00", "is a time of day; write its date too"),
        (CLOCK + 'date_format = "ISO"', "date_format must be like"),
        (CLOCK + "stops = [{ from = 14:00:00 }]", "either to or minutes"),
        (CLOCK + "stops = [{ from = 14:00:00, minutes = 5 }]", "give the clock a start"),
        ("[profile]\ntolerance = 5", r"write a profile as \[profile.COLUMN\]"),
        ("[profile.tonnes]", "row 2, column 'tonnes': the value is missing"),
        ("[[dummy]]\ncost = 1\nuses = 21", "uses must be at most 20"),
        ('[[dummy]]\ncost = 1\nwhere = { coil = "D" }', "both stock and must-run"),
        ('[overlap.x]\nlow = "width"\nhigh = "tonnes"', "row 2, column 'tonnes': the value is"),
        ("[step.width]\nbands = [{ most = 1300, limit = 9 }]", "no limit applies above 1300"),
        ("[step.width]\nbands = [{ limit = 9 }, { most = 5 }]", "from the lowest up"),
        ("[step.width]\nlimit = 5\nbands = [{ limit = 9 }]", "9 would never apply"),
    ],
)
def test_faults_name_their_place_and_cause(rules, message):
    with pytest.raises(InputError, match=message):
        built(rules)


def test_an_error_value_is_no_blank():
    with pytest.raises(InputError, match=r"row 1, column 'priority': .*'#N/A'"):
        built('[selection]\nskip_cost = "priority"', priority=[1, "#N/A", 2, 3])


def test_who_may_be_left_out():
    def prices(rules, **columns):
        return list(built(f"[selection]\n{rules}", **columns).selection.skip_cost)

    assert prices('skip_cost = "priority"') == [5, None, 7, None]
    assert prices('skip_cost = { column = "tonnes", times = 2 }') == [40, 43, None, None]
    assert prices('skip_cost = 3\nwhere = { grade = "DX54D" }') == [None, 3, 3, None]
    stock = ["yes", "yes", "", ""]
    assert prices("skip_cost = 3", stock=stock) == [None, None, 3, None]
    assert prices('run_cost = "priority"', stock=stock) == [0, None, None, None]


def test_the_words_for_ranges_and_bands():
    columns = {"low": [700, 740, 755, 700], "high": [730, 760, 790, 800]}
    overlap = '[overlap.anneal]\nlow = "low"\nhigh = "high"\nleast = 10\nunit = "°C"\n'
    why = built(overlap, **columns).why_forbidden
    assert why("A", "B") == "anneal ranges 700 to 730 and 740 to 760 °C do not overlap"
    assert why("C", "B").endswith("overlap by 5, at least 10 needed")
    with pytest.raises(InputError, match="row 0, column 'low': 900 is above the 730 in 'high'"):
        built(overlap, **columns | {"low": [900] * 4})
    why = built(
        "[step.width]\nbands = [{ below = 1300, limit = 50 }, { limit = 150 }]"
    ).why_forbidden
    assert why("B", "A") == "width step 100, limit 50 for width below 1300"
    assert why("B", "D") == "width step 200, limit 150 for width from 1300"


def test_what_the_first_release_cannot_read_has_a_new_version():
    for rules, version in (
        ("[step.width]\nlimit = 100", 1),
        ("[step.width]\nbands = [{ limit = 100 }]", 2),
        ('[overlap.x]\nlow = "width"\nhigh = "width"', 2),
        (RUN + "most = 1", 2),
    ):
        instance = built(rules)
        assert json.loads(instance.to_json())["version"] == version
        assert cglseq.Instance.from_json(instance.to_json()) == instance


def test_a_pool_survives_json_and_pickle():
    pool = cglseq.generate(40, pool=True, seed=3)
    assert cglseq.Instance.from_json(pool.to_json()) == pool == pickle.loads(pickle.dumps(pool))


@pytest.mark.parametrize(("coils", "twins"), [(20, True), (31, False), (60, True)])
def test_a_generated_pool_has_a_feasible_day(coils, twins):
    for seed in range(4):
        pool = cglseq.generate(coils, pool=True, seed=seed, twins=twins)
        assert len(pool) - len(pool.stock) == coils and len(pool.constraints) == 7
        result = cglseq.solve(pool, target=1e9, time_limit=60, threads=1)
        assert result.feasible and result.skipped


def test_the_sample_is_the_generated_one(cli, samples, tmp_path):
    book, rules = tmp_path / "order_book.csv", tmp_path / "day.toml"
    assert cli("generate", 150, "--pool", "--seed", 1, "-o", book, "--write-rules", rules)[0] == 0
    for path in (book, rules):
        assert path.read_text("utf-8") == (samples / path.name).read_text("utf-8")
    assert cglseq.read(book, rules=rules) == cglseq.generate(150, pool=True, seed=1)
    assert "no place for a pool" in cli("generate", 20, "--pool")[2]
