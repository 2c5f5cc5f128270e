"""The rules between neighbours that an instance's matrix comes from."""

import numpy as np

from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.tables.rules import Rule


def neighbour_rules(instance: Instance) -> tuple[Rule, ...]:
    """Empty unless they alone make the matrix: a cost function's share cannot be told apart."""
    if instance._table is None:
        return ()
    costs = instance._table.cost_matrix()
    np.fill_diagonal(costs, np.inf)
    return instance._table.rules.transitions if np.array_equal(costs, instance.costs) else ()
