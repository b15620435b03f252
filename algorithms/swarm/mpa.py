"""The marine predators algorithm, following the authors' code. Numbers in brackets are the paper's equations.

As in that code, an iteration that falls exactly on T/3 makes the move of the third phase.

The code evaluates the effect of the FADs at the start of the next iteration, and so never the last one. Here it is
evaluated at once, which gives the same sequence of points and N more at the end.
"""

import torch
from torch import Tensor

from optsweep.algorithms.contract import Algorithm, Probability, Search
from optsweep.algorithms.operators import (
    Population,
    levy,
    move_unless_worse,
    take,
    uniform_points,
    uniform_population,
)
from optsweep.algorithms.schedules import random_order

_LEVY_SCALE = 0.05


class MPA(Algorithm):
    """Marine predators algorithm."""

    reference = (
        "Faramarzi, Heidarinejad, Mirjalili and Gandomi (2020), "
        "Expert Systems with Applications, doi:10.1016/j.eswa.2020.113377"
    )
    follows = "authors' code"
    cost = "2N"

    step_scale: float = 0.5
    """P, the factor on every predator's and prey's step."""
    fads: Probability = 0.2
    """The chance of a long jump (a fish aggregating device), and the share of coordinates that it changes."""

    def evaluations_per_step(self, population: int, dim: int) -> int:
        return 2 * population

    def init(self, search: Search) -> Population:
        return uniform_population(search)

    def step(self, state: Population, search: Search) -> Population:
        fade = (1 - search.progress) ** (2 * search.progress)  # CF
        prey = move_unless_worse(search, state, self._forage(state.x, fade, search))
        return move_unless_worse(search, prey, self._drift(prey.x, fade, search))

    def _forage(self, x: Tensor, fade: Tensor, search: Search) -> Tensor:
        elite, s, size, dim = search.best_x, search.progress, search.size, search.dim
        first_phase, second_phase = s < 1 / 3, (s > 1 / 3) & (s < 2 / 3)
        first_half = torch.arange(size, device=search.device)[:, None] < size // 2

        brownian = first_phase | (second_phase & ~first_half)
        z = torch.where(brownian, search.random.normal(size, dim), _LEVY_SCALE * levy(search, size, dim))
        as_prey = x + self.step_scale * search.random.uniform(size, dim) * z * (elite - z * x)  # (12, 13)
        as_predator = elite + self.step_scale * fade * z * (z * elite - x)  # (14, 15)
        return torch.where(first_phase | (second_phase & first_half), as_prey, as_predator)

    def _drift(self, x: Tensor, fade: Tensor, search: Search) -> Tensor:
        random, size = search.random, search.size
        jump = fade * uniform_points(search, size) * random.chance(self.fads, size, search.dim)
        r = random.uniform(1, 1)
        one, other = (take(x, random_order(search)) for _ in range(2))
        eddy = (self.fads * (1 - r) + r) * (one - other)
        return x + torch.where(random.chance(self.fads, 1, 1), jump, eddy)  # (16)
