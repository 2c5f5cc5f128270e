"""The pages and workbooks of the torpedo, casting and job shop schedules."""

import dataclasses

import openpyxl
import pytest

from cglseq import CglseqError, casting, jobshop, torpedo

SCRIPT = "<script>alert(1)</script>"
SOLVERS = {
    "torpedo": (torpedo, lambda: torpedo.generate(30), "By car"),
    "casting": (casting, lambda: casting.generate(12, all_rules=True), "By machine"),
    "jobshop": (jobshop, lambda: jobshop.generate(rules=True), "By machine"),
}


@pytest.fixture(scope="module", params=SOLVERS)
def planned(request):
    module, generate, sheet = SOLVERS[request.param]
    instance = generate()
    limits = {} if module is torpedo else {"iterations": 2 if module is jobshop else 200}
    result = module.solve(instance, threads=1, **limits)
    assert result.feasible
    return module, instance, result, sheet


def test_the_workbook_lists_all_the_work(planned, tmp_path):
    module, instance, result, sheet = planned
    module.write_report(instance, result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    verdict = dict(book["Summary"].values)["Verdict"]
    assert verdict == ("Optimal schedule" if result.optimal else "Feasible schedule")
    assert book[sheet].max_row - 1 == len(result.trips if module is torpedo else result.operations)
    with pytest.raises(CglseqError, match=r"must end in \.xlsx or \.html"):
        module.write_report(instance, result, tmp_path / "plan.pdf")


def test_the_page_in_a_browser(planned, browser, tmp_path):
    module, instance, result, _ = planned
    module.write_report(instance, result, path := tmp_path / "plan.html", title=SCRIPT)
    context = browser.new_context(offline=True, viewport={"width": 1200, "height": 800})
    page, events = context.new_page(), []
    page.on("request", lambda request: events.append(request.url))
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, events.append)
    page.goto(path.as_uri())
    labels = """() => [...document.querySelectorAll('.lane b')].filter(b => b.offsetWidth)
        .map(b => b.scrollWidth <= b.parentNode.offsetWidth + 1)"""
    page.click("label[for=z1]")
    whole = page.evaluate(labels)
    page.click("label[for=z32]")
    zoomed = page.evaluate(labels)
    assert all(whole + zoomed)
    assert len(zoomed) >= max(len(whole), 30)
    assert " to " in page.locator(".lane i.work").first.get_attribute("title")
    assert (page.title(), events) == (SCRIPT, [path.as_uri()])
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    context.close()


def test_the_verdict_is_that_of_the_check_and_names_stay_text(tmp_path):
    shop = jobshop.Instance([[{SCRIPT: 4}]], job_names=["=1+1"])
    result = dataclasses.replace(jobshop.solve(shop), makespan=3)
    for name in ("plan.html", "plan.xlsx"):
        jobshop.write_report(shop, result, tmp_path / name)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert ("Not feasible" in page, "is stated as 3" in page, "<script" in page) == (
        True,
        True,
        False,
    )
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["By machine"]["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("name", SOLVERS)
def test_the_commands_write_both(cli, tmp_path, name):
    module, generate, _ = SOLVERS[name]
    module.write(generate(), tmp_path / "plant.json")
    outputs = ("-o", tmp_path / "a.html", "-o", tmp_path / "a.xlsx")
    cli(name, "solve", tmp_path / "plant.json", "--time-limit", 0.1, "--threads", 1, *outputs)
    assert "<h1>" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Summary" in openpyxl.load_workbook(tmp_path / "a.xlsx")
