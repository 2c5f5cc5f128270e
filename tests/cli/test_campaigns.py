import json

import pytest

import cglseq


@pytest.fixture
def run_plan(cli, tmp_path):
    folder = tmp_path / "plans"
    folder.mkdir()
    (folder / "a.txt").write_text("0;1;9\n9;0;2\n9;9;0\n")
    (folder / "b.txt").write_text("0;50;10\n50;0;50\n50;20;0\n")
    (folder / "a.csv").write_text(",P,Q,R\nP,0,1,9\nQ,9,0,2\nR,9,9,0\n")
    (folder / "b.csv").write_text(",R,S,T\nR,0,50,10\nS,50,0,50\nT,50,20,0\n")

    def run(text, *words, command="chain"):
        (folder / "plan.toml").write_text(text.replace("|", "\n").replace("#", "\n[[campaign]]\n"))
        return cli(command, folder / "plan.toml", *words)

    return run


@pytest.mark.parametrize(
    ("plan", "names", "cost", "link"),
    [
        ('#file="a.csv"|end="R"#file="b.csv"|start="R"', "P Q R T S", 33, ["allowed", 10]),
        ('#file="a.csv"|end="R"#file="b.csv"', "P Q R T S", 33, ["allowed", 10]),
        (
            '#file="a.txt"|end=2#file="b.txt"|start=0|shared=true',
            "1:0 1:1 1:2 2:2 2:1",
            33,
            ["allowed", 10],
        ),
        (
            '#file="a.txt"|end=2#file="b.txt"|start=0',
            "1:0 1:1 1:2 2:0 2:2 2:1",
            33,
            ["unchecked", None],
        ),
        (
            '#file="a.txt"|end=2#file="b.txt"|start=0|link_cost=7',
            "1:0 1:1 1:2 2:0 2:2 2:1",
            40,
            ["allowed", 7],
        ),
        ('file="a.csv"|start="R"#coils=["Q"]#coils=["P"]', "R Q P", 18, ["allowed", 9]),
    ],
)
def test_plans(run_plan, plan, names, cost, link):
    status, out, err = run_plan(plan, "--json")
    result = json.loads(out)
    assert (status, result["names"], result["cost"], result["optimal"]) == (
        0,
        names.split(),
        cost,
        True,
    )
    assert [result["campaigns"][1][key] for key in ("link", "link_cost")] == link
    assert ("unchecked" in err) == ("unchecked" in run_plan(plan)[1]) == ("unchecked" in link)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("", "a plan needs a file"),
        ("version=2", "needs a newer cglseq"),
        ('[campaign]|file="a.txt"', "with two brackets"),
        ("campaign=[1]", "campaign 1: expected a [[campaign]] table"),
        ('#file="gone.txt"', "gone.txt: cannot be read"),
        ("#file=3", "campaign 1: file must be a name"),
        ('#file="a.txt"|strat=1', "did you mean 'start'"),
        ('#file="a.txt"|start=7', "campaign 1: start: there is no coil 7"),
        ('#file="a.txt"|shared=true', "from a campaign before"),
        ('#file="a.txt"#file="b.txt"|shared=true', "shared needs a start here and an end"),
        ('#file="a.csv"|end="R"#file="b.csv"|link_cost=1', "a shared coil is the link"),
        ('#name="x"|file="a.txt"#name="x"|file="a.txt"', "'x' is taken"),
        ('file="a.txt"#file="b.txt"', "not both"),
        ('file="a.txt"#name="x"', "campaign x: the key 'coils' is missing"),
        ('file="a.txt"#coils=[0]|end=1#coils=[1]', "end: coil 1 is not in this campaign"),
        ('file="a.txt"#coils=[0,1]#coils=[1]', "coil 1 is in both"),
    ],
)
def test_bad_plans(run_plan, plan, message):
    status, out, err = run_plan(plan)
    assert (status, out) == (2, "") and "plan.toml: " in err and message in err


def test_a_plan_guards_its_files_and_says_what_it_leaves_out(run_plan, tmp_path):
    plan = 'file="a.csv"#coils=["P"]#coils=["Q"]'
    assert "leaves out 1 coil" in run_plan(plan)[2]
    assert "is an input file" in run_plan(plan, "-o", tmp_path / "plans" / "a.csv")[2]
    assert "--start cannot be used with a plan" in run_plan(plan, "--start", "P")[2]
    assert run_plan(plan, command="explain")[0] == 0
    assert "taken as different coils" in run_plan('#file="a.csv"#file="b.csv"')[2]


def test_the_sample_plans_and_the_table(cli, samples, tmp_path):
    table = [samples / "week.csv", "--rules", samples / "line.toml"]
    pinned = cli("chain", *table, "--start", "C019", "--last", "C056", "--json")[1]
    planned = cli("chain", samples / "plans" / "week.toml", "--json")[1]
    results = [cglseq.ChainResult.from_json(text) for text in (pinned, planned)]
    assert (
        results[0].sequence == results[1].sequence and results[0].campaigns[1].names[-1] == "C056"
    )
    assert results[0].feasible
    page = tmp_path / "week.html"
    assert cli("chain", samples / "plans" / "separate.toml", "-o", page)[0] == 0
    assert "unchecked" in page.read_text(encoding="utf-8")
    assert "has no campaigns" in cli("chain", samples / "campaign_40.txt")[2]
    assert "can start it" in cli("explain", *table, "--campaign", "2")[1]


def test_explain_and_repair(cli, samples, tmp_path):
    day = [samples / "infeasible_day.csv", "--rules", samples / "line.toml"]
    status, out, _ = cli("explain", *day, "--json")
    assert status == 3 and cglseq.Explanation.from_json(out).structural
    status, out, _ = cli(
        "repair", *day, "--json", "--must-run", "R001,C001", "-o", tmp_path / "r.html"
    )
    assert status == 0 and [option["kind"] for option in json.loads(out)["repairs"]] == ["insert"]
    assert "Insert S001" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Nothing needs to change" in cli("repair", *day, "--stock", "R001,R002")[1]
    (tmp_path / "two.txt").write_text("0;-1\n-1;0\n")
    status, out, _ = cli("repair", tmp_path / "two.txt", "--must-run", "0,1")
    assert status == 3 and "No repair was found" in out


def test_the_infeasible_day_page_shows_real_output(cli, samples, monkeypatch):
    monkeypatch.chdir(samples.parent)
    page = (samples.parent / "docs" / "infeasible-day.md").read_text(encoding="utf-8")
    blocks = [block.partition("```")[0] for block in page.split("```console\n$ cglseq ")[1:]]
    assert len(blocks) >= 4
    for block in blocks:
        command, *shown = block.splitlines()
        printed = cli(*command.split())[1].splitlines()
        assert [line for line in shown if line.strip() != "..." and line not in printed] == []
