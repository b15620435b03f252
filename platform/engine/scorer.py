"""Turns a problem's raw values into scores: numbers to minimise.

A score is a row of channels. An unconstrained problem has only FITNESS, which serves as its MERIT too.
"""

import math
from typing import Protocol

import torch
from torch import Tensor

from optsweep.platform.engine.behaviour import Observer
from optsweep.platform.engine.settings import Penalty
from optsweep.suites import Problem

FITNESS = 0
"""What the algorithm sees."""
VALUE = 1
VIOLATION = 2
MERIT = -1
"""What picks the point to report: feasible points by objective, then the others by violation."""


def infeasible_merit(dtype: torch.dtype) -> float:
    """Merits from here up mark infeasible points. The value leaves room for algorithms to square their fitness."""
    return float(torch.finfo(dtype).max ** 0.45)


def cleaned(scores: Tensor, counted: Tensor) -> Tensor:
    """What is not finite, or not counted, is +inf."""
    return torch.where(counted[..., None] & (scores > -math.inf), scores, math.inf)


class Scoring(Protocol):
    """`counted` marks the points that count against the budget, and `noise` is uniform or None.

    The scores are raw until they have been through `cleaned`, which a compiled step fuses with its other work.
    """

    def score(self, x: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        """The scores of `x`, (runs, n, dim), as (runs, n, channels)."""

    def probe(self, x: Tensor, f: Tensor, proposals: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        """The scores of a pass of coordinate probes from `x`, whose fitness is `f`, as (runs, dim, channels + 1).

        The extra, last channel is 1 for an accepted probe and 0 otherwise.
        """


class Scorer:
    """`Scoring` by calling the problem."""

    def __init__(self, problem: Problem, penalty: Penalty | None, device: torch.device, dtype: torch.dtype) -> None:
        self.channels = 4 if problem.constrained else 1
        self.problem = problem.to(device, dtype)
        self._penalty = penalty
        self.observer: Observer | None = None
        self._snap = snap.to(device, dtype) if (snap := problem.snapper()) else None

    def snap(self, x: Tensor) -> Tensor:
        return x if self._snap is None else self._snap(x)

    def score(self, x: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        if self.observer is not None:
            self.observer.see(x, counted)
        if not self.problem.counts_calls:
            scores = self._score_rows(x.flatten(0, 1), None if noise is None else noise.flatten())
            return scores.view(*counted.shape, -1)
        scores = x.new_full((*counted.shape, self.channels), math.inf)
        if counted.any():
            rows = self._score_rows(x[counted], None if noise is None else noise[counted])
            scores[counted] = rows.view(-1, self.channels)
        return scores

    def probe(self, x: Tensor, f: Tensor, proposals: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        problem = self.problem
        plain = problem.constrained or problem.maximize or problem.noise or problem.counts_calls or self._snap
        if problem.probe is None or plain:
            return self._probe_in_turn(x, f, proposals, counted, noise)

        values, accepted = problem.probe(x[:, 0], proposals[:, 0])
        accepted = accepted & counted
        # Updated sums drift by rounding, so the point that is kept gets its value from the objective itself.
        kept = torch.where(accepted[:, None], proposals, x)
        final = self.score(kept, counted[:, :1], None)[..., FITNESS]
        is_last = accepted & (accepted.cumsum(dim=1) == accepted.sum(dim=1, keepdim=True))
        above_final = final.nextafter(torch.full_like(final, math.inf))
        fitness = torch.where(is_last, final, torch.where(accepted, values.maximum(above_final), math.inf))
        return torch.stack([fitness, accepted.to(x.dtype)], dim=-1)

    def _probe_in_turn(self, x: Tensor, f: Tensor, proposals: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        trial, rows = x.clone(), []
        for j in range(x.shape[-1]):
            trial[..., j] = proposals[..., j]
            wanted = counted[:, j : j + 1]
            scores = cleaned(self.score(trial, wanted, None if noise is None else noise[:, j : j + 1]), wanted)
            accepted = scores[..., FITNESS] < f
            f = f.minimum(scores[..., FITNESS])
            trial[..., j] = torch.where(accepted, proposals[..., j], x[..., j])
            rows.append(torch.cat([scores, accepted[..., None]], dim=-1))
        return torch.cat(rows, dim=1)

    def _score_rows(self, points: Tensor, noise: Tensor | None) -> Tensor:
        problem, points = self.problem, self.snap(points)
        value = problem.objective(points)
        if noise is not None:
            value = value + problem.noise * noise
        loss = -value if problem.maximize else value
        if not problem.constrained:
            return loss

        excess = problem.batch_constraints(points).nan_to_num(math.inf, math.inf, math.inf).clamp_min(0)
        violation = excess.sum(dim=-1)
        ranked_by_violation = infeasible_merit(points.dtype) * (1 + violation.log1p())
        merit = torch.where(loss.isfinite() & (violation > 0), ranked_by_violation, loss)
        fitness = merit
        if self._penalty is not None:
            fitness = loss + self._penalty.weight * excess.pow(self._penalty.power).sum(dim=-1)
        return torch.stack([fitness, value, violation, merit], dim=-1)
