"""`cglseq check`: the cost and the faults of a given order. No solver is involved."""

import argparse
import itertools
import math
from collections.abc import Iterator, Sequence

from cglseq._base.documents import Format
from cglseq._cli.common import exit_status
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    load_order,
    parse_boundaries,
    parse_order,
)
from cglseq._files.numbers import number_text
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import Instance, boundary_indices, coil_label
from cglseq._sequencing.report.text import labelled, printable
from cglseq._sequencing.report.wording import violations_text


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add = parser.add_argument
    what = "a result as .json, .csv or .xlsx, a file that lists coils, or a list such as 2,0,1"
    add("solution", metavar="SOLUTION", help=what)
    add_boundary_options(parser)
    add("--closed", action="store_true", help="also count the last coil back to the first")
    add("--json", action="store_true", help="print the findings as JSON and nothing else")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    instance = load_instance(arguments)
    listed = load_order(arguments.solution, instance)
    order, returns = parse_order(instance, listed.coils, arguments.solution)
    closed = returns or arguments.closed or listed.claims.get("closed") is True
    evaluation = evaluate_indices(instance, order, closed)
    boundaries = boundary_indices(instance, *parse_boundaries(instance, arguments))
    faults = [*_misplaced(instance, order, boundaries)]
    claimed = listed.claims.get("cost")
    if isinstance(claimed, float | int) and not (
        abs(claimed) < 1e308 and math.isclose(claimed, evaluation.cost, rel_tol=1e-9)
    ):
        faults.append(f"the result states a cost of {claimed}, not {number_text(evaluation.cost)}")
    rules = [instance.why_forbidden(*pair) for pair in evaluation.violations]
    feasible = evaluation.feasible and not faults
    if arguments.json:
        fields = {
            "feasible": feasible,
            "cost": evaluation.cost,
            "violations": evaluation.violations,
            "broken_rules": rules,
            "faults": faults,
            "sequence": order,
            "names": instance.names and [instance.names[coil] for coil in order],
        }
        print(Format("check").dump(fields))
        return exit_status(feasible=feasible)
    for (before, after), rule in zip(evaluation.violations, rules, strict=True):
        pair = f"{coil_label(instance, before)} -> {coil_label(instance, after)}"
        print(printable(f"{pair} (position {order.index(after) + 1}): {rule}"))
    causes = [violations_text(len(rules))] * bool(rules) + faults
    facts = {
        "Result": "feasible" if feasible else f"not feasible: {'; '.join(causes)}",
        "Coils": f"{len(order):,}" + (", as a closed tour" if closed else ""),
        "Cost": number_text(evaluation.cost) + (", of the allowed transitions" if rules else ""),
    }
    print("\n" * bool(rules) + "\n".join(labelled(facts.items())))
    return exit_status(feasible=feasible)


def _misplaced(
    instance: Instance, order: Sequence[int], boundaries: tuple[int | None, int | None]
) -> Iterator[str]:
    for coil, actual, verb in zip(boundaries, (order[0], order[-1]), ("start", "end"), strict=True):
        if coil is not None and coil != actual:
            yield f"it does not {verb} with coil {coil_label(instance, coil)}"
    rank = {coil: number for number, coils in enumerate(instance.campaigns) for coil in coils}
    for before, after in itertools.pairwise(coil for coil in order if coil in rank):
        if rank[after] < rank[before]:
            late, early = (instance.campaign_names[rank[coil]] for coil in (after, before))
            name = coil_label(instance, after)
            yield f"coil {name} of campaign {late} runs after campaign {early}"
            break
