import csv
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import cglseq
from cglseq import InputError, bench

INSTANCES = {"=one": cglseq.generate(20, seed=1), "two, é": cglseq.generate(25, seed=2)}
SMALL = {"methods": ["as", "as-ga"], "seeds": 3, "iterations": 3}


class Counting(ThreadPoolExecutor):
    """Counts its jobs, and makes the chosen ones fail."""

    def __init__(self, failing=()):
        super().__init__(1)
        self.jobs, self.failing = 0, failing

    def submit(self, work, *arguments):
        self.jobs += 1
        return super().submit(
            *((divmod, 1, 0) if self.jobs in self.failing else (work, *arguments))
        )


def untimed(records):
    return [replace(record, runtime=None) for record in records]


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def files(tmp_path):
    for index, instance in enumerate(INSTANCES.values()):
        np.savetxt(tmp_path / f"m{index}.txt", instance.costs, delimiter=";")
    return sorted(tmp_path.glob("*.txt"))


def test_one_row_a_run_with_the_gap_to_the_optimum(tmp_path):
    records = bench.run(INSTANCES, output=tmp_path / "runs.csv", **SMALL)
    rows = {row["run_id"]: row for row in rows_of(tmp_path / "runs.csv")}
    assert len(rows) == len(records) == 12
    assert {row["instance"] for row in rows.values()} == {"'=one", "two, é"}
    for record in records:
        assert record.optimum == cglseq.solve(INSTANCES[record.instance]).cost
        assert (record.iterations, record.stop_reason) == (3, "iterations")
        if record.feasible:
            gap = float(rows[record.run_id]["gap"])
            assert gap == pytest.approx(record.cost / record.optimum - 1)
    assert any(record.gap for record in records)


def test_coils_are_shuffled_and_boundary_coils_follow(monkeypatch):
    instance = cglseq.Instance(np.arange(64).reshape(8, 8) ** 2 % 31, start=2, end=5)
    seen = []

    def watching(shuffled, **options):
        seen.append(shuffled.costs.tobytes())
        return cglseq.solve(shuffled, **options)

    monkeypatch.setattr("cglseq.bench._study.solve", watching)
    records = bench.run({"a": instance}, methods="exact", seeds=4, proof_time_limit=0)
    assert len({*seen, instance.costs.tobytes()}) == 5
    assert {record.cost for record in records} == {cglseq.solve(instance).cost}


def test_an_interrupted_comparison_resumes_where_it_stopped(tmp_path):
    path = tmp_path / "runs.csv"

    def interrupt(ended, total):
        if ended == 5:
            raise KeyboardInterrupt

    with pytest.raises(cglseq.Interrupted) as caught:
        bench.run(INSTANCES, output=path, progress=interrupt, **SMALL)
    assert len(caught.value.result) == len(rows_of(path)) == 5
    path.write_bytes(path.read_bytes()[:-7])  # As if the machine had stopped within a row.
    with Counting() as pool:
        resumed = bench.run(INSTANCES, output=path, executor=pool, **SMALL)
    assert pool.jobs == 8 + 1  # The second instance's proof.
    assert len(rows_of(path)) == 12
    assert untimed(resumed) == untimed(bench.run(INSTANCES, **SMALL))


def test_a_failed_run_is_recorded_and_tried_again(tmp_path):
    options = SMALL | {"output": tmp_path / "runs.csv", "proof_time_limit": 0}
    with Counting(failing=[2]) as pool:
        records = bench.run(INSTANCES, executor=pool, **options)
    assert [record.error[:17] for record in records] == ["", "ZeroDivisionError", *[""] * 10]
    total = bench.summarize(records).methods[0]
    assert (total.runs, total.failed_runs) == (5, 1)
    with Counting() as pool:
        bench.run(INSTANCES, executor=pool, **options)
    assert pool.jobs == 1
    assert [row["error"] for row in rows_of(options["output"])] == [""] * 12


def test_other_settings_or_costs_are_other_runs(tmp_path):
    options = {"methods": "as", "seeds": 1, "iterations": 1, "output": tmp_path / "runs.csv"}
    one, two = INSTANCES.values()
    for instance, more in [(one, {}), (one, {"params": {"beta": 1}}), (two, {}), (one, {})]:
        assert len(bench.run({"a": instance}, **options, **more)) == 1
    assert ["beta=1.0" in row["settings"] for row in rows_of(options["output"])] == [0, 1, 0]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "coil,width\n1,2\n", "not the header"),
        (lambda text: text.replace(",as,0,", ",as,x,"), "line 2: 'x' is not a valid seed"),
        (lambda text: text.replace("\n1,", "\n2,"), "needs a newer cglseq"),
        (lambda text: text.replace(",0,2.0,", ",0,,"), "line 2: .* needs its cost"),
        (lambda text: text + "1,2\n", "line 3: expected 16 cells"),
    ],
)
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, damage, message):
    options = {"methods": "as", "seeds": 1, "iterations": 1, "output": tmp_path / "runs.csv"}
    bench.run({"a": np.ones((3, 3))}, **options)
    text = damage(options["output"].read_text())
    options["output"].write_text(text)
    with pytest.raises(InputError, match=message):
        bench.run({"a": np.ones((3, 3))}, **options)
    assert options["output"].read_text() == text


def test_the_summary_counts_feasible_runs_alone():
    common = {"coils": 9, "method": "as", "seed": 0, "settings": "", "run_id": ""}
    runs = [("a", 0, 100), ("a", 0, 120), ("a", 1, 5), ("b", 0, 130), ("c", 2, 7)]
    summary = bench.summarize(
        bench.Record(instance=name, violations=violations, cost=cost, optimum=100, **common)
        for name, violations, cost in runs
    )
    lines = [line.split() for line in str(summary).splitlines()]
    assert lines[1] == ["a", "as", "2/3", "100", "100", "110", "0.00%", "10.00%"]
    assert lines[3] == ["c", "as", "0/1", "100", "-", "-", "-", "-"]
    assert lines[-1] == ["as", "5", "0", "60.00%", "2/3", "1/3", "15.00%", "20.00%"]


def test_the_command_gives_the_same_figures_here_and_on_dask(cli, cluster, files, tmp_path):
    words = ["bench", *files, "--methods", "acs,grasp,exact", "--seeds", 2, "--iterations", 2]
    words += ["--time-limit", 60, "--start", 0, "--json"]
    here = cli(*words, "--jobs", 2)
    output = tmp_path / "runs.csv"
    there = cli(*words, "--scheduler", cluster.scheduler_address, "-o", output)
    assert here[0] == there[0] == 0
    assert json.loads(here[1]) == json.loads(there[1])
    assert [total["runs"] for total in json.loads(there[1])["methods"]] == [4, 4, 4]
    assert len(rows_of(output)) == 12


def test_the_command_reports_failed_runs(cli, files, monkeypatch):
    monkeypatch.setattr("cglseq.bench._study.evaluate", lambda *_: 1 / 0)
    status, out, err = cli("bench", *files, "--methods", "as", "--seeds", 1, "--iterations", 1)
    assert (status, out.split()[0]) == (1, "instance")
    assert "2 of 2 runs failed; the first, m0, as, seed 0: ZeroDivisionError" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--methods", "as,ants"], "method must be one of"),
        (["--seeds", 0], "seeds must be at least 1"),
        (["--seeds", 10**9], "from 1 to 500,000 runs"),
        (["--jobs", 0], "--jobs must be at least 1"),
        (["--time-limit", "inf"], "never stop"),
        (["--end", 22], "m0.txt: --end: there is no coil 22"),
        (["-o", "runs.xlsx"], "must end in one of .csv"),
        (["--scheduler", ""], "the address is empty"),
    ],
)
def test_the_command_refuses_bad_options_before_any_run(cli, files, words, message):
    status, out, err = cli("bench", *files, *words)
    assert (status, out) == (2, "")
    assert message in err
