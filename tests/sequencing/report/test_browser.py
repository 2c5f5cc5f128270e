"""The page in a real browser."""

import pytest

SCRIPT = "<script>document.title='hacked'</script><img src=x onerror=alert(1)>"


@pytest.fixture
def report(browser, cli, samples, tmp_path):
    """Opens a table's page offline. It must fetch nothing, log nothing and fit the window."""
    context = browser.new_context(offline=True, viewport={"width": 1100, "height": 800})
    page, events = context.new_page(), []
    page.on("request", lambda request: events.append(request.url))
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, events.append)
    path = tmp_path / "report.html"

    def show(table, *options, rules="line.toml"):
        words = ("--rules", samples / rules, "--threads", 1, "-o", path, *options)
        cli("solve", samples / table, *words)
        page.goto(path.as_uri())
        return page

    yield show
    assert [event for event in events if not str(event).startswith("data:")] == [path.as_uri()]
    for media, width in (("screen", 1100), ("screen", 400), ("print", 690)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    context.close()


def test_a_feasible_day(report):
    page = report("coils.csv")
    assert page.inner_text("h1") == "Optimal sequence"
    assert page.locator("figcaption").all_inner_texts()[:2] == ["Width (mm)", "Thickness (mm)"]
    for shape in page.locator("path.profile, #matrix image").all():
        box = shape.bounding_box()
        assert box["width"] > 300 and box["height"] > 50
    assert page.locator("#dearest tbody tr").count() == 10
    costs = page.locator("#order tbody td:last-child").all_inner_texts()
    assert len(costs) == 60
    assert sum(int(cost or 0) for cost in costs) == int(page.inner_text(".figures dd"))
    assert page.locator(".violation, #explanation, #repairs").count() == 0
    assert page.pdf(format="A4").count(b"/Type /Page\n") in (2, 3)


def test_an_infeasible_day(report):
    page = report("infeasible_day.csv")
    assert page.inner_text("h1") == "No feasible sequence exists"
    assert "limit 300 down" in page.inner_text("#violations")
    assert "R001" in page.inner_text("#explanation")
    assert "S001" in page.inner_text("#repairs table")
    assert page.locator("#profiles line.violation").count() == 3
    assert page.locator("#profiles line.breach").count() >= 1
    assert page.locator("#order tr.violation").count() == 1
    page.click("#repairs summary")
    assert page.locator("#repairs details table").first.is_visible()


def test_a_chain(report):
    page = report("week.csv")
    assert page.locator("#campaigns tbody tr").count() == 4
    profile = page.locator("#profiles svg").first
    assert profile.locator("line.boundary").count() == 3
    assert profile.locator("text.campaign").all_text_contents() == ["1", "2", "3", "4"]
    tiles = page.locator("dt").all_inner_texts()
    assert len(set(tiles)) == len(tiles) == 5
    assert tiles[3].endswith("by sequencing") and tiles[4].endswith("by chaining")


def test_a_day_from_the_order_book(report):
    page = report("order_book.csv", "--target", 1e9, "--time-limit", 60, rules="day.toml")
    coils = page.locator("#order tbody tr").count()
    bars = page.locator("#timeline figure rect.bar")
    lefts = bars.evaluate_all("bars => bars.map(bar => bar.getBoundingClientRect().left)")
    assert len(lefts) == coils and lefts == sorted(lefts) and lefts[-1] - lefts[0] > 800
    for shape in ("rect.stop", "path.due", "path.deadline"):
        assert page.locator(f"#timeline figure {shape}").first.is_visible()
    assert page.locator("#timeline figure .late").count() == page.locator("#order tr.late").count()
    assert page.locator("#profiles path.ceiling").count() == 1
    assert page.locator("#profiles rect.run").first.is_visible()
    assert 150 <= coils + page.locator("#left-out tbody tr").count() <= 156
    assert page.locator("#breaches, .broken").count() == 0


def test_names_stay_text(report, samples, tmp_path):
    table = (samples / "infeasible_day.csv").read_text().replace("R001", SCRIPT)
    (tmp_path / "day.csv").write_text(table.replace("DX51D", "<b>DX51D</b>"))
    page = report(tmp_path / "day.csv")
    assert page.title() == "Coil sequence for day.csv"
    assert page.locator("script, img, b").count() == 0
    assert SCRIPT in page.locator("#order td").all_inner_texts()
