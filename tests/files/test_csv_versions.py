import re

import pytest


@pytest.mark.parametrize(
    ("solver", "sample"),
    [
        ([], "campaign_40.txt"),
        (["casting"], "casting/example.json"),
        (["jobshop"], "jobshop/orders.toml"),
    ],
)
def test_a_result_of_a_newer_format_is_refused(cli, samples, tmp_path, solver, sample):
    instance, plan = samples / sample, tmp_path / "plan.csv"
    assert cli(*solver, "solve", instance, "--iterations", 50, "-o", plan)[0] == 0
    assert cli(*solver, "check", instance, plan)[0] == 0
    plan.write_text(re.sub(r",1$", ",2", plan.read_text("utf-8"), flags=re.M), "utf-8")
    status, _, error = cli(*solver, "check", instance, plan)
    assert status == 2 and "format version 2 needs a newer cglseq" in error
