"""The cost of an evaluation in optsweep, as a worker computes a cell."""

from dataclasses import dataclass
from functools import cached_property

import torch

from benchmarks.measuring import seconds
from optsweep.algorithms import ALGORITHMS
from optsweep.api import get_problem
from optsweep.platform.engine.batch import Batch
from optsweep.platform.engine.outcome import outcome
from optsweep.platform.engine.settings import Settings
from optsweep.suites import Problem

RUNS, POPULATION, EVALUATIONS = 30, 30, 30_000


@dataclass(frozen=True)
class Case:
    """A CEC2017 function. Its costs are in nanoseconds per evaluation."""

    function: int
    dim: int
    device: torch.device

    def __str__(self) -> str:
        return f"F{self.function} D{self.dim}"

    @cached_property
    def problem(self) -> Problem:
        return get_problem("cec2017", self.function, self.dim)

    def batch(self, algorithm: str, compiled: bool, evaluations: int = EVALUATIONS, runs: int = RUNS) -> Batch:
        settings = Settings(population=POPULATION, evaluations=evaluations, compiled=compiled)
        return Batch(ALGORITHMS[algorithm](), algorithm, self.problem, settings, range(runs), self.device)

    def cost(self, algorithm: str, compiled: bool, evaluations: int = EVALUATIONS, runs: int = RUNS) -> float:
        """From the first population to the table of results and traces, but without compiling."""

        def compute() -> None:
            batch = self.batch(algorithm, compiled, evaluations, runs)
            batch.finish()
            outcome(batch)

        warm_up = self.batch(algorithm, compiled, evaluations, runs)
        warm_up.advance()
        if warm_up.stepper.fallback:
            raise SystemExit(warm_up.stepper.fallback)
        return 1e9 * seconds(compute, self.device) / (runs * evaluations)

    @torch.inference_mode()
    def objective_cost(self) -> float:
        objective, calls = self.batch("random", compiled=True).scorer.problem.objective, 300
        x = torch.empty(RUNS * POPULATION, self.dim, dtype=torch.float64, device=self.device).uniform_(-100, 100)
        return 1e9 * seconds(lambda: [objective(x) for _ in range(calls)], self.device) / (calls * len(x))
