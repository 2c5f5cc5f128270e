"""Reads linear programs as JSON and prints their minima, or null where there is no solution."""

import json
import sys
from collections import defaultdict

import highspy


def minimum(costs, rows):
    highs = highspy.Highs()
    highs.silent()
    column = defaultdict(lambda: highs.addVariable().index)
    for lower, upper, terms in rows:
        indices = [column[name] for name in terms]
        upper = highspy.kHighsInf if upper is None else upper
        highs.addRow(lower, upper, len(terms), indices, list(terms.values()))
    for name, cost in costs.items():
        highs.changeColCost(column[name], cost)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


if __name__ == "__main__":
    json.dump([minimum(*program) for program in json.load(sys.stdin)], sys.stdout)
