import itertools

import networkx as nx
import numpy as np
import pytest

from netsim.engine.optimum import assignment, best_assignment, cliques, program, search
from netsim.engine.optimum.elimination import best_by_elimination
from netsim.engine.optimum.problem import Problem, earned


@pytest.fixture(autouse=True)
def fresh_memory():
    assignment._memory.clear()


def brute_force(means, edges):
    users, channels = means.shape
    every = np.array(list(itertools.product(range(-1, channels), repeat=users)))
    for a, b in edges:
        every = every[(every[:, a] != every[:, b]) | (every[:, a] == -1)]
    return np.column_stack([means, np.zeros(users)])[np.arange(users), every].sum(axis=1).max()


def small_cases(count, seed):
    random = np.random.default_rng(seed)
    for case in range(count):
        users, channels = random.integers(2, 8), random.integers(1, 5)
        means = random.random((users, channels))
        if case % 3 == 0:
            means[:] = means[0]
        if case % 4 == 0:
            means = means.round(1)
        density = random.uniform(0.2, 0.9)
        yield means, [pair for pair in itertools.combinations(range(users), 2) if random.random() < density]


def total_of(means, edges, channels):
    assert all(channels[a] != channels[b] or channels[a] == -1 for a, b in edges)
    return sum(means[user, channel] for user, channel in enumerate(channels) if channel >= 0)


def test_the_best_channel_may_go_to_the_user_who_likes_it_less():
    best = best_assignment([[0.9, 0.8], [0.8, 0.1]])
    assert best.total == pytest.approx(1.6)
    assert (best.channels.tolist(), best.due.tolist(), best.exact) == ([1, 0], [0.8, 0.8], True)


def test_users_beyond_the_channels_are_silent():
    best = best_assignment(np.broadcast_to([0.25, 0.5], (3, 2)))
    assert (best.total, best.channels.tolist(), best.due.tolist()) == (0.75, [1, 0, -1], [0.5, 0.25, 0])


@pytest.mark.parametrize("edges", [None, []])
def test_no_users_earn_nothing(edges):
    assert best_assignment(np.zeros((0, 3)), edges).total == 0


def test_the_ends_of_a_line_reuse_the_best_channel():
    best = best_assignment([[0.25, 0.5]] * 3, [(1, 0), (1, 2), (0, 1), (2, 2)])
    assert (best.total, best.channels.tolist()) == (1.25, [1, 0, 1])


def test_an_edge_to_no_user_is_refused():
    with pytest.raises(ValueError, match="users 0 to 1"):
        best_assignment([[0.5], [0.5]], [(0, 2)])


def test_complete_graphs_equal_brute_force():
    for means, _ in small_cases(40, seed=1):
        edges = list(itertools.combinations(range(len(means)), 2))
        for best in best_assignment(means), best_assignment(means, edges):
            assert best.total == pytest.approx(brute_force(means, edges))
            assert total_of(means, edges, best.channels) == pytest.approx(best.total)


@pytest.mark.parametrize("eliminating", [True, False])
def test_graphs_equal_brute_force(eliminating, monkeypatch):
    if not eliminating:
        monkeypatch.setattr(assignment, "best_by_elimination", lambda problem: None)
    for means, edges in small_cases(100, seed=2):
        best = best_assignment(means, edges)
        assert best.exact
        assert best.total == pytest.approx(brute_force(means, edges))
        assert total_of(means, edges, best.channels) == pytest.approx(best.total)
        assert best.due.tolist() == earned(means, best.channels).tolist()


def test_the_program_equals_and_the_bounds_exceed_brute_force():
    for means, edges in small_cases(50, seed=3):
        if edges:
            problem, truth = Problem(means, np.array(edges)), brute_force(means, edges)
            covering = cliques.covering_cliques(problem)
            channels, bound = program.solve_program(problem, covering)
            assert bound is None
            assert total_of(means, edges, channels) == pytest.approx(truth)
            assert cliques.partition_bound(problem) >= truth - 1e-9
            assert cliques.priced_bound(means, covering, 0.9 * truth)[0] >= truth - 1e-9
            greedy = search.by_channel(problem)
            assert total_of(means, edges, greedy) <= total_of(means, edges, search.improved(problem, greedy))


def test_a_long_odd_ring_needs_a_third_channel_once():
    best = best_assignment([[0.9, 0.5, 0.2]] * 1001, list(nx.cycle_graph(1001).edges))
    assert best.exact
    assert best.total == pytest.approx(500 * 0.9 + 500 * 0.5 + 0.2)


def test_a_wide_grid_is_a_chessboard():
    edges = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20)).edges)
    means = np.tile([0.2, 0.9, 0.5, 0.1], (400, 1))
    assert best_by_elimination(Problem(means, np.array(edges))) is None
    best = best_assignment(means, edges)
    assert best.exact
    assert best.total == pytest.approx(200 * 0.9 + 200 * 0.5)


@pytest.mark.parametrize("rows", [1, 300])
def test_a_tangled_graph_gets_a_close_bound_that_is_shared_out(rows):
    edges = list(nx.random_geometric_graph(300, 0.1, seed=4).edges)
    means = np.broadcast_to(np.random.default_rng(4).random((rows, 6)), (300, 6))
    best = best_assignment(means, edges)
    assert not best.exact
    assert 0.9 * best.total < total_of(means, edges, best.channels) < best.total
    assert best.due.sum() == pytest.approx(best.total)
    assert (best.due >= earned(means, best.channels)).all()
    assert (best.due <= means.max(axis=1) + 1e-12).all()

    assignment._memory.clear()
    again = best_assignment(means, [(b, a) for a, b in reversed(edges)])
    assert (again.total, again.channels.tolist()) == (best.total, best.channels.tolist())


def test_a_repeated_input_is_not_solved_again_and_its_answer_is_a_copy(monkeypatch):
    means, edges = [[0.25, 0.5]] * 3, [(0, 1), (1, 2)]
    best_assignment(means, edges).channels[:] = 7
    monkeypatch.delattr(assignment, "_of_graph")
    assert best_assignment(means, edges).channels.tolist() == [1, 0, 1]
