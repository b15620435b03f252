"""Attraction-repulsion optimisation, following the authors' code. Numbers in brackets are the paper's equations.

- (13) is meant to pick its guide by roulette among the first k agents. The code's loop tries only the last of them,
  so the guide is agent k. It is so here too when those k are equally fit, where the code takes agent 1.
- (13) tosses a coin between the sine and the cosine of a uniform angle. They have one law, so this takes the sine.
- Agents that all lie on one point exert no force. The code divides 0 by 0 there.
"""

import math

import torch
from torch import Tensor

from optsweep.algorithms.contract import Algorithm, Probability, Search
from optsweep.algorithms.operators import (
    Population,
    move_unless_worse,
    take,
    uniform_points,
    uniform_population,
)
from optsweep.algorithms.schedules import elapsed, random_order

_ROUNDING = 1e-9


class AROA(Algorithm):
    """Attraction-repulsion optimisation algorithm."""

    reference = "Cymerys and Oszust (2024), Swarm and Evolutionary Computation 84, 101459"
    follows = "authors' code"
    cost = "2N"
    min_population = 2

    c: float = 0.95
    """The strength of attraction and repulsion."""
    fr1: float = 0.15
    """The scale of the Gaussian local step."""
    fr2: float = 0.6
    """The scale of the trigonometric local step."""
    p1: Probability = 0.2
    """The chance that the best point attracts with its coordinates scaled at random."""
    p2: Probability = 0.8
    """The chance of a local step. Otherwise the agent takes a uniform jump."""
    ef: Probability = 0.4
    """The chance that the second pass adds uniform noise, and the share of coordinates that then get it."""
    tr1: Probability = 0.9
    """The share of coordinates that the Gaussian step leaves alone."""
    tr2: Probability = 0.85
    """The share of coordinates that the trigonometric step leaves alone."""
    tr3: Probability = 0.9
    """The share of coordinates that the uniform jump leaves alone."""

    def evaluations_per_step(self, population: int, dim: int) -> int:
        return 2 * population

    def init(self, search: Search) -> Population:
        return uniform_population(search)  # (3)

    def step(self, state: Population, search: Search) -> Population:
        random, size, x = search.random, search.size, state.x
        s = elapsed(search)
        k = (((1 - s) * size + _ROUNDING).long() + 1).clamp_max(size)  # (9)

        scale = torch.where(random.chance(self.p1, size, 1), random.uniform(size, search.dim), 1)
        attraction = (1 + (9 * s - 2).tanh()) / 2 * (scale * search.best_x - x)  # (10, 11)
        moved = x + self.c * (_neighbours_force(state, k) + attraction) + self._local_step(search, x, s, k)  # (16)

        agents = move_unless_worse(search, state, moved)  # (18)
        return move_unless_worse(search, agents, agents.x + self._perturbation(search, agents.x, s))

    def _local_step(self, search: Search, x: Tensor, s: Tensor, k: Tensor) -> Tensor:
        random, size, dim, width = search.random, search.size, search.dim, search.upper - search.lower
        local, gaussian = random.chance(self.p2, size, 1), random.uniform(size, 1) > 0.25 + 0.5 * s
        # An agent takes only one of the three steps, so they can share these.
        lot, signed = random.uniform(size, dim), random.between(-1, 1, size, dim)

        normal = (lot > self.tr1) * (self.fr1 * (1 - s) * width) * random.normal(size, dim)  # (12)
        distance = (random.uniform(size, dim) * take(x, k[..., 0] - 1) - x).abs()
        wave = (lot > self.tr2) * (self.fr2 * (1 - s)) * (math.pi * signed).sin() * distance  # (13)
        jump = (lot > self.tr3) * signed * width  # (14)
        return torch.where(local, torch.where(gaussian, normal, wave), jump)  # (15)

    def _perturbation(self, search: Search, x: Tensor, s: Tensor) -> Tensor:
        """(17)"""
        random, size, fading = search.random, search.size, (1 - s) ** 3
        noise = fading * random.chance(self.ef, size, search.dim) * uniform_points(search, size)
        first, second = (take(x, random_order(search)) for _ in range(2))
        difference = random.between(fading, 1, 1, 1) * (first - second)
        return torch.where(random.chance(self.ef, 1, 1), noise, difference)


def _neighbours_force(agents: Population, k: Tensor) -> Tensor:
    """(6) without c, over each agent's k nearest, of which it is one."""
    # Products of raw positions would lose the distances within a tight swarm to rounding.
    x = agents.x - agents.x.mean(dim=1, keepdim=True)
    squares = x.square().sum(dim=-1, keepdim=True)
    distance = (squares + squares.mT - 2 * x @ x.mT).clamp_min(0)  # (4)
    near = distance.argsort(dim=-1, stable=True).argsort(dim=-1) < k
    influence = 1 - distance / distance.amax(dim=-1, keepdim=True).clamp_min(torch.finfo(x.dtype).tiny)  # (7)
    own, other = agents.f[:, :, None], agents.f[:, None, :]
    weights = near * influence * ((other > own).to(x.dtype) - (other < own).to(x.dtype))  # (8)
    return (weights.sum(dim=-1, keepdim=True) * x - weights @ x) / x.shape[1]
