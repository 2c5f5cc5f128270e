import itertools
import signal
import threading

import numpy as np
import pytest

import cglseq
from cglseq import AntParams, InputError

METHODS = ["as", "acs", "as-ir", "as-ga", "as-ga-ir", "grasp"]
each_method = pytest.mark.parametrize("method", METHODS)


def random_costs(size, density=0.5, seed=0):
    rng = np.random.default_rng(seed)
    return np.where(rng.random((size, size)) < density, rng.integers(0, 50, (size, size)), -1)


def rank(outcome):
    return len(outcome.violations), outcome.cost


def solve(costs, method, iterations=10, **options):
    options = {"threads": 1, "time_limit": None} | options
    return cglseq.solve(costs, method=method, iterations=iterations, **options)


def trace(result):
    return result.sequence, [entry._replace(elapsed=0) for entry in result.history]


@each_method
@pytest.mark.parametrize("level", ["paper", "strong"])
def test_small_cases_against_brute_force(method, level):
    for seed, size in enumerate([1, 2, 3, 4, 5, 6] * 4):
        instance = cglseq.Instance(random_costs(size, 0.7, seed))
        start, end = [(None, None), (0, None), (None, 0), (size - 1, 0)][seed // 6]
        best = min(
            rank(cglseq.evaluate(instance, order))
            for order in itertools.permutations(range(size))
            if start in (None, order[0]) and end in (None, order[-1])
        )
        # Even weights make every method a random search, which must stumble on the best.
        blind = {"alpha": 0, "beta": 0, "q0": 0, "rho": 0, "rcl": 1, "check_share": 0.5}
        params = blind | {"ants": 30, "level": level, "max_reconstruction_tries": 1}
        result = solve(instance, method, 30, start=start, end=end, params=params)
        assert start in (None, result.sequence[0])
        assert end in (None, result.sequence[-1])
        assert rank(cglseq.evaluate(instance, result.sequence)) == rank(result) == best


@each_method
def test_the_result_depends_on_the_seed_and_not_on_the_threads(method):
    costs = random_costs(60, 0.2)
    params = {"n_best": 3, "level": "strong", "max_improvement_tries": 2}
    traces = [trace(solve(costs, method, 6, threads=count, params=params)) for count in (1, 2, 5)]
    assert traces[0] == traces[1] == traces[2]
    assert trace(solve(costs, method, 6, seed=1, params=params)) != traces[0]


@each_method
def test_the_history_describes_each_iteration(method):
    result = solve(random_costs(30, 0.2), method, 12, params={"ants": 9})
    assert [entry.iteration for entry in result.history] == list(range(1, 13))
    bests = [(entry.best_violations, entry.best_cost) for entry in result.history]
    assert bests == sorted(bests, reverse=True)
    assert bests[-1] == rank(result)
    for entry in result.history:
        assert entry.best_violations <= entry.min_violations
        assert entry.min_violations <= entry.mean_violations <= entry.max_violations
        assert (entry.feasible_ants > 0) == (entry.min_violations == 0)
        assert (entry.feasible_ants == 9) == (entry.max_violations == 0)
    assert (result.stop_reason, result.optimal, result.lower_bound) == ("iterations", False, None)


def test_a_long_history_thins_out_but_keeps_its_end():
    history = solve(np.ones((4, 4)), "as", 50_001).history
    assert [entry.iteration for entry in history[:10_000]] == list(range(1, 10_001))
    assert len(history) < 12_000
    assert history[-1].iteration == 50_001


@pytest.mark.parametrize(
    ("method", "size", "ants"),
    [("as", 50, 50), ("acs", 50, 10), ("as-ir", 50, 50), ("as-ga", 50, 40), ("as-ga-ir", 9, 9)],
)
def test_the_number_of_ants_is_the_papers(method, size, ants):
    assert solve(np.ones((size, size)), method, 1).history[0].feasible_ants == ants


def trap(figure, size=40):
    """The matrices of Figs. 2 and 3 in Álvarez-Gil et al. (2022), enlarged."""
    row, column = np.indices((size, size))
    if figure == 3:
        return np.where(row < column, 0, -1)
    return np.choose(np.sign(column // (size // 2) - row // (size // 2)) + 1, [-1, 100, 0])


@pytest.mark.parametrize("figure", [2, 3])
@pytest.mark.parametrize("fixed", [False, True])
def test_the_check_escapes_the_traps_that_catch_plain_ants(figure, fixed):
    for seed in range(5):
        order = np.random.default_rng(seed).permutation(40)
        costs = trap(figure)[np.ix_(order, order)]
        ends = {"start": order.argmin(), "end": order.argmax()} if fixed else {}
        result = solve(costs, "as-ga", 1, seed=seed, **ends)
        assert rank(result) == (0, 3800 if figure == 2 else 0)
        assert result.history[0].feasible_ants == 20
        assert not solve(costs, "as", 1, seed=seed, **ends).feasible


@pytest.mark.parametrize(
    ("method", "params", "expected"),
    [
        ("as", {}, 0.9),
        ("as", {"beta": 1}, 0.75),
        ("as", {"beta": 0}, 0.5),
        ("acs", {"q0": 0.5, "beta": 1}, 0.875),
    ],
)
def test_an_ant_chooses_with_the_papers_probability(method, params, expected):
    # From coil 0, coil 1 costs a third of coil 2, and only 0, 1, 2 is feasible.
    costs = [[-1, 10, 30], [-1, -1, 10], [-1, -1, -1]]
    result = solve(costs, method, 1, start=0, params=params | {"ants": 20_000})
    assert result.history[0].feasible_ants / 20_000 == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("alpha", [0.5, 1, 2])
def test_pheromone_evaporates_and_is_deposited_as_published(alpha):
    costs = [[-1, 10, 10], [-1, -1, 10], [-1, -1, -1]]
    ants, rho = 8000, 0.6
    history = solve(
        costs, "as", 13, start=0, params={"ants": ants, "rho": rho, "alpha": alpha}
    ).history
    shares = [entry.feasible_ants / ants for entry in history]

    def expected(nearest_neighbour):
        good = bad = ants / nearest_neighbour
        for _ in history:
            yield good**alpha / (good**alpha + bad**alpha)
            good, bad = (1 - rho) * good + 1 / 20, (1 - rho) * bad

    # The nearest neighbour breaks its tie at random, and its penalty does not count.
    assert any(shares == pytest.approx(list(expected(cost)), abs=0.02) for cost in (10, 20))


@each_method
@pytest.mark.parametrize("scale", [1e-300, 1e280])
@pytest.mark.parametrize(
    "params",
    [
        {"alpha": 10, "beta": 20, "rho": 1, "xi": 1, "cost_floor": 1e-12, "n_best": 99},
        {"alpha": 0, "rho": 0, "q0": 1, "penalty": 0, "rcl": 0, "min_window_len": 5000},
    ],
)
def test_extreme_costs_and_parameters_still_give_a_sequence(method, scale, params):
    costs = random_costs(12, 0.9)
    result = solve(np.where(costs < 0, -1, costs * scale), method, 20, params=params)
    assert result.feasible


def test_learning_survives_the_rescaling_of_pheromone():
    history = solve(random_costs(25, 0.3), "as", 1500).history
    assert min(entry.feasible_ants for entry in history[200:]) > 0


@each_method
@pytest.mark.parametrize("size", [150, 400, 1100])
def test_every_width_of_bitset(method, size):
    params = {"ants": 2, "max_window_len": 4, "max_improvement_tries": 1, "check_share": 1}
    result = solve(random_costs(size, 0.9), method, 1, start=size - 1, end=3, params=params)
    assert (result.sequence[0], result.sequence[-1]) == (size - 1, 3)
    assert len(cglseq.evaluate(random_costs(size, 0.9), result.sequence).violations) <= 1


@each_method
@pytest.mark.parametrize("limits", [{"iterations": 2}, {"time_limit": 0}])
def test_the_result_is_never_worse_than_initial(method, limits):
    costs = random_costs(30, 0.3)
    best = cglseq.solve(costs, threads=1)
    assert rank(solve(costs, method, initial=best.sequence, **limits)) == rank(best)


@each_method
def test_no_time_still_gives_a_sequence_but_not_the_files_order(method):
    result = solve(np.ones((30, 30)), method, start=0, end=29, time_limit=0)
    assert (result.sequence[0], result.sequence[-1], result.stop_reason) == (0, 29, "time_limit")
    assert sorted(result.sequence) == list(range(30)) != list(result.sequence)


@each_method
def test_cancelling_and_ctrl_c_keep_the_best_so_far(method):
    costs, options = random_costs(40), {"iterations": 10**12, "threads": 2}
    cancel = threading.Event()
    result = solve(costs, method, cancel=cancel, progress=lambda _: cancel.set(), **options)
    assert result.stop_reason == "cancelled"
    with pytest.raises(cglseq.Interrupted) as caught:
        solve(costs, method, progress=lambda _: signal.raise_signal(signal.SIGINT), **options)
    assert sorted(caught.value.result.sequence) == list(range(40))


def test_a_sequence_that_costs_nothing_ends_the_search():
    result = solve(np.zeros((9, 9)), "as", 10**12)
    assert (result.optimal, result.stop_reason, len(result.history)) == (True, "proved", 1)


def test_a_search_needs_a_limit():
    with pytest.raises(InputError, match="needs a time_limit or iterations"):
        solve(np.ones((3, 3)), "as", None)


def test_parameters_come_as_an_object_a_dict_or_a_file(tmp_path):
    path = tmp_path / "ants.toml"
    path.write_text('beta = 1\nlevel = "strong"\n')
    given = {"beta": 1, "level": "strong"}
    forms = [AntParams(**given), given, path, None]
    first, second, third, default = (
        trace(solve(random_costs(30), "as-ga", params=p)) for p in forms
    )
    assert first == second == third != default
    path.write_text("alfa = 1\n")
    with pytest.raises(InputError, match=r"ants\.toml: unknown key 'alfa'"):
        solve(random_costs(5), "as", params=path)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"rho": 1.5}, "rho must be at most 1"),
        ({"alpha": None}, "alpha must be a number"),
        ({"beta": float("nan")}, "beta must be finite"),
        ({"ants": 0}, "ants must be at least 1"),
        ({"n_best": 1.5}, "n_best must be a whole number"),
        ({"level": "weak"}, "level must be one of"),
        ({"min_window_len": 4, "max_window_len": 3}, "max_window_len .3. is below"),
    ],
)
def test_bad_parameters_are_named(values, message):
    with pytest.raises(InputError, match=message):
        AntParams(**values)


@pytest.mark.parametrize("name", ["cgl_26", "cgl_44", "cgl_60", "cgl_78"])
def test_real_campaigns_that_defeat_plain_ants(public_data, name):
    costs = cglseq.read(public_data / "cgl" / f"{name}.txt").costs
    order = np.random.default_rng(0).permutation(len(costs))
    ends = {"start": order.argmin(), "end": order.argmax()}
    assert solve(costs[np.ix_(order, order)], "as-ga-ir", 60, **ends).feasible


def test_grasp_makes_its_list_before_the_check_has_a_say():
    """Coil 1 is cheapest after the start but a dead end. The list is then coils 1 and 2; without
    coil 1 it would be 2 and 3."""
    costs = np.zeros((6, 6))
    costs[0, 1:] = 0, 10, 11, 100, -1
    costs[1, :5] = -1
    params = {"ants": 1, "max_improvement_tries": 1, "max_reconstruction_tries": 1}
    for rcl in (0.1, 0.0):  # The second list holds only the dead end, and so is made anew.
        options = {"start": 0, "end": 5, "params": params | {"rcl": rcl}}
        seconds = {solve(costs, "grasp", 1, seed=seed, **options).sequence[1] for seed in range(40)}
        assert seconds == {2}
