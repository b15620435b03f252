from math import cos, exp, pi

import numpy as np
import pytest

from optsweep.algorithms.swarm.cicdwoa import CICDWOA
from support.replay import bumpy, replay

SWITCHES = [
    "good_nodes",
    "sigmoid_convergence",
    "cognitive_sharing",
    "exponential_spiral",
    "enhanced_spiral",
    "mutation",
]
VARIANTS = [
    {},
    {"s1": 15, "s2": 10, "b": 0.5},
    {"mean": "own_coordinates"},
    {"mean": "all_coordinates"},
    {"flight_per_coordinate": True},
    *({switch: False} for switch in SWITCHES),
]


@pytest.mark.parametrize(("dim", "prime"), [(1, 5), (3, 11), (5, 13), (11, 29)])
def test_the_first_population_is_the_good_point_set(dim, prime):
    init, _ = replay(CICDWOA(), steps=1, dim=dim)
    nodes = [[2 * k * cos(2 * pi * j / prime) % 1 for j in range(1, dim + 1)] for k in range(1, init.size + 1)]
    np.testing.assert_allclose(init.evaluated[0], init.lower + nodes * (init.upper - init.lower))


def test_without_good_nodes_the_first_population_is_uniform():
    init, _ = replay(CICDWOA(good_nodes=False), steps=1)
    np.testing.assert_allclose(init.evaluated[0], init.lower + init.draws.uniform() * (init.upper - init.lower))


def moves(step, params, taken):
    on = {switch: params.get(switch, True) for switch in SWITCHES}
    draws, x, best, s = step.draws, step.before.x, step.best_x, step.t / step.steps
    u_a, u_l, p, u_c = (draws.uniform()[:, 0] for _ in range(4))
    sharing = (draws.uniform(), draws.uniform()) if on["cognitive_sharing"] else draws.integers()
    u_j = draws.uniform() if on["exponential_spiral"] else None
    cauchy = draws.cauchy() if on["enhanced_spiral"] else None
    a = 2 - 2 / (1 + exp(-params.get("s2", 25) * (s - 0.5))) if on["sigmoid_convergence"] else 2 - 2 * s
    inertia = 1 / (1 + exp(-params.get("s1", 20) * (s - 0.5)))

    for i in range(step.size):
        reach, weight, turn = a * (2 * u_a[i] - 1), 2 * u_c[i], 1 - (2 + s) * u_l[i]
        branch = "spiral" if p[i] >= 0.5 else "encircle" if abs(reach) < 1 else "search"
        taken.add(branch)
        if branch == "spiral":
            arm = abs(best - x[i]) * exp(params.get("b", 1) * turn) * cos(2 * pi * turn)
            yield 0.01 * cauchy[i] * best + inertia * arm if on["enhanced_spiral"] else best + arm
        elif branch == "encircle" and on["exponential_spiral"]:
            j = 2 * u_j[i] - 1
            assert len(j) == (len(best) if params.get("flight_per_coordinate") else 1)
            yield best + np.exp(exp(cos(pi * (1 - s))) * j) * np.cos(2 * pi * j) * abs(reach * (weight * best - x[i]))
        elif branch == "encircle":
            yield best - reach * abs(weight * best - x[i])
        elif on["cognitive_sharing"]:
            mean = {"own_coordinates": x[i].mean(), "all_coordinates": x.mean()}.get(params.get("mean"), x.mean(0))
            g, alpha = 2 * (1 - s) * (2 * sharing[0][i] - 1), 2 * (1 - sharing[1][i])
            yield (x[i] + mean) / 2 + g * abs(alpha * x[i] - best)
        else:
            partner = np.array([x[whale, j] for j, whale in enumerate(sharing[i])])
            yield partner - reach * abs(weight * partner - x[i])


def mutants(step, x):
    picks = [step.draws.integers() for _ in range(4)]
    scale, normal, cauchy = step.draws.cauchy(), step.draws.normal(), step.draws.cauchy()
    for i in range(step.size):
        others = [k for k in range(step.size) if k != i]
        d, e, f, g = (x[others.pop(pick[i])] for pick in picks)
        yield (x[i] + (1 + scale[i]) * ((e - d) + (g - f))) * (1 + 0.05 * normal[i] + 0.5 * cauchy[i])


@pytest.mark.parametrize("params", VARIANTS, ids=str)
def test_steps_match_a_plain_loop(params):
    taken = set()
    for step in replay(CICDWOA(**params))[1]:
        x = np.clip(list(moves(step, params, taken)), step.lower, step.upper)
        np.testing.assert_allclose(step.evaluated[0], x)
        if params.get("mutation", True):
            y = np.clip(list(mutants(step, x)), step.lower, step.upper)
            np.testing.assert_allclose(step.evaluated[1], y)
            better = bumpy(y) < bumpy(x)
            taken.update(better.tolist())
            x = np.where(better[:, None], y, x)
        np.testing.assert_allclose(step.after.x, x)
        assert len(step.evaluated) == 1 + params.get("mutation", True)
    assert taken == {"spiral", "encircle", "search"} | ({True, False} if params.get("mutation", True) else set())
