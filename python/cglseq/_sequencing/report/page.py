"""One self-contained HTML page: no script, and nothing to fetch."""

from html import escape

from cglseq._files.numbers import number_text
from cglseq._files.page import framed, note_html, section_html, stylesheet, table_html, verdict_html
from cglseq._sequencing.report import day_tables, wording
from cglseq._sequencing.report.charts import matrix_svg, profile_svg, runs_svg
from cglseq._sequencing.report.findings import Findings
from cglseq._sequencing.report.schedule import Schedule, cost_profile
from cglseq._sequencing.report.tables import (
    campaign_table,
    dearest_table,
    order_table,
    savings,
    summary,
    violation_table,
)
from cglseq._sequencing.report.timeline import legend_html, timeline_svg

_DEAREST_SHOWN = 10
_MOST_RUN_STRIPS = 20


def page_html(schedule: Schedule, findings: Findings, title: str) -> str:
    body = [_verdict(schedule, title)]
    if schedule.violations:
        body.append(
            section_html(
                "violations", "Forbidden transitions", table_html(violation_table(schedule))
            )
        )
    if schedule.result.breaches and schedule.day:
        body.append(
            section_html("breaches", "Breaches", table_html(day_tables.breach_table(schedule)))
        )
    body += [_explanation(findings), _repairs(findings), _rule_costs(findings)]
    body += [_profiles(schedule), _timeline(schedule)]
    if len(schedule.campaigns) > 1:
        note = note_html("The link is the transition from the campaign before.")
        body.append(
            section_html("campaigns", "Campaigns", note, table_html(campaign_table(schedule)))
        )
    body += [f'<div class="pair">{_matrix(schedule)}{_dearest(schedule)}</div>', _order(schedule)]
    body.append(_left_out(schedule))
    style = stylesheet("cglseq._sequencing.report", "page.css")
    return framed(title, body, wording.run_details(schedule.result), style)


def _verdict(schedule: Schedule, title: str) -> str:
    result, day, facts = schedule.result, schedule.day, dict(summary(schedule))
    settled = result.optimal and not wording.unchecked_links(result)
    tone = "bad" if not result.feasible else "good" if settled else "open"
    count, _, about_coils = facts["Coils"].partition(" ")
    figures = [
        (
            "Cost",
            wording.cost_text(result, result.objective),
            (day and day_tables.cost_parts(schedule))
            or ("of the allowed transitions" if result.violations else ""),
        ),
        ("Coils", count.rstrip(";,"), about_coils),
        *(day_tables.day_facts(schedule, day) if day else ()),
        ("Forbidden transitions", f"{len(result.violations):,}", ""),
        *([("Breaches", f"{len(result.breaches):,}", "")] if day else ()),
        *(saving[:3] for saving in savings(schedule)),
    ]
    status = facts["Status"].removeprefix("optimal: ")
    sentence = f"{status[0].upper()}{status[1:]}."
    return verdict_html(tone, title, wording.headline(result), sentence, figures)


def _explanation(findings: Findings) -> str:
    items = "".join(f"<li>{escape(reason)}</li>" for reason in findings.reasons)
    return items and section_html("explanation", findings.heading, f"<ul>{items}</ul>")


def _repairs(findings: Findings) -> str:
    if not findings.repairs:
        return ""
    orders = (
        f"<details><summary>Running order with option {number}</summary>"
        f"{_order_table(option.schedule)}</details>"
        for number, option in enumerate(findings.repairs, 1)
    )
    return section_html(
        "repairs", "What would make it feasible", table_html(findings.repair_table()), *orders
    )


def _rule_costs(findings: Findings) -> str:
    if not findings.rule_costs:
        return ""
    note = note_html(
        "The best plan with all the rules, against the best with one of them taken away."
    )
    table = table_html(findings.rule_cost_table())
    return section_html("rule-costs", "What each rule costs", note, table)


def _timeline(schedule: Schedule) -> str:
    if (day := schedule.day) is None or not day.ends:
        return ""
    chart = f"<figure>{timeline_svg(schedule, day)}</figure>"
    return section_html("timeline", "Timeline", legend_html(schedule, day), chart)


def _left_out(schedule: Schedule) -> str:
    if (day := schedule.day) is None or not schedule.result.skipped:
        return ""
    table = day_tables.left_out_table(schedule, day, day_tables.essentials(schedule, day))
    note = note_html(
        "The dearest first. Each reason tells what would happen if that coil alone were put into "
        "this plan."
    )
    return section_html("left-out", "Coils left out", note, table_html(table)) if table[1:] else ""


def _profiles(schedule: Schedule) -> str:
    legend = ["Position in the running order, left to right."]
    if len(schedule.campaigns) > 1:
        legend.append("A black line starts a campaign.")
    if schedule.violations:
        legend.append("A dashed red line is a forbidden transition.")
    profiles = schedule.profiles() or [cost_profile(schedule)]
    if any(profile.ceiling for profile in profiles):
        legend.append("The dotted line is the most that the profile allows.")
    if any(profile.breaches or profile.over for profile in profiles):
        legend.append("A thick red step is past its limit.")
    limits = list(schedule.day.limited_runs()) if schedule.day else []
    limits.sort(key=lambda limit: not any(run.broken for run in limit[1]))
    if limits:
        legend.append("A violet stretch is a limited run, and a red one is outside its limit.")
    if len(limits) > _MOST_RUN_STRIPS:
        legend.append(f"{_MOST_RUN_STRIPS} of the {len(limits)} run limits are drawn.")
    runs = [run for _, own in limits for run in own]
    # Shading says nothing where nearly every coil is in some run.
    if 2 * sum(run.last + 1 - run.first for run in runs) > len(schedule.steps):
        runs = [run for run in runs if run.broken]
    charts = [(profile.title, profile_svg(schedule, profile, runs)) for profile in profiles]
    charts += ((name, runs_svg(schedule, name, own)) for name, own in limits[:_MOST_RUN_STRIPS])
    figures = (
        f"<figure><figcaption>{escape(name)}</figcaption>{chart}</figure>" for name, chart in charts
    )
    return section_html("profiles", "Profile", note_html(" ".join(legend)), *figures)


def _matrix(schedule: Schedule) -> str:
    picture, dearest = matrix_svg(schedule)
    legend = (
        "From the coil in the row to the coil in the column. White is forbidden; darker is dearer, "
        f"up to {number_text(dearest)}. The sequence runs down beside the diagonal."
    )
    return section_html("matrix", "Cost matrix in running order", picture, note_html(legend))


def _dearest(schedule: Schedule) -> str:
    table = dearest_table(schedule, _DEAREST_SHOWN)
    content = table_html(table) if len(table) > 1 else note_html("No transition costs anything.")
    return section_html("dearest", "Dearest transitions", content)


def _order_table(schedule: Schedule) -> str:
    starts = set(schedule.campaign_starts) - {0}
    day, kinds = schedule.day, []
    for index, step in enumerate([schedule.steps[0], *schedule.transitions]):
        marks = {
            "violation": step.violation or (day and step.coil in day.breaches_at),
            "late": day and day.late and day.late[index],
            "first": index in starts,
        }
        kinds.append(" ".join(kind for kind, applies in marks.items() if applies))
    return table_html(order_table(schedule, brief=True), kinds)


def _order(schedule: Schedule) -> str:
    note = note_html("Each cost is that of the transition from the coil above.")
    return section_html("order", "Running order", note, _order_table(schedule))
