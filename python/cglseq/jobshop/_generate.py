"""Random instances."""

import random

from cglseq._base.options import real_number, whole_number
from cglseq._base.values import flag, refuse_too_many
from cglseq.jobshop._instance import MAX_MACHINES, MAX_MODES, MAX_OPERATIONS, Instance


def generate(
    jobs: int = 10,
    machines: int = 6,
    *,
    operations: int = 5,
    flexibility: float = 2.5,
    priorities: bool = False,
    seed: int = 0,
) -> Instance:
    """A shop in which every job has `operations` operations, with times from 4 to 50.

    An operation has `flexibility` machines on average, or all if there are fewer. With
    `priorities`, the jobs get random ones that add up to 1.
    """
    jobs = whole_number("jobs", jobs, 1, MAX_OPERATIONS)
    machines = whole_number("machines", machines, 1, MAX_MACHINES)
    operations = whole_number("operations", operations, 1, MAX_OPERATIONS)
    flexibility = min(real_number("flexibility", flexibility, 1), machines)
    refuse_too_many("operations", jobs * operations, MAX_OPERATIONS)
    modes = round(jobs * operations * flexibility)
    refuse_too_many("pairs of operation and machine", modes, MAX_MODES)
    # Of all its methods, only `random()` gives the same numbers in every Python version.
    draw = random.Random(whole_number("seed", seed, 0, 2**64 - 1)).random
    spread = min(flexibility - 1, machines - flexibility)

    def operation() -> dict[int, float]:
        count = min(int(flexibility + spread * (2 * draw() - 1) + draw()), machines)
        work = 5 + 35 * draw()
        times: dict[int, float] = {}
        while len(times) < count:
            times[int(machines * draw())] = round(work * (0.75 + 0.5 * draw()))
        return times

    routes = [[operation() for _ in range(operations)] for _ in range(jobs)]
    ranks = [1 + int(9 * draw()) for _ in range(jobs)]
    total = sum(ranks)
    shares = [rank / total for rank in ranks] if flag("priorities", priorities) else None
    return Instance(routes, machines=machines, priorities=shares)
