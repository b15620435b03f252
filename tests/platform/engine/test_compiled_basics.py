"""The compiled objectives against the eager ones, which tests/suites holds to the official values."""

import numpy as np
import pytest
import torch

from optsweep.platform.engine import compiled_basics
from optsweep.suites import SUITES
from optsweep.suites.cec.basic import Rastrigin
from support.batches import make_batch
from support.compiling import needs_compiler

pytestmark = needs_compiler


def compiled_objective(problem):
    batch = make_batch("random", problem, iterations=1, compiled=True)
    assert batch.stepper.fallback is None
    return torch.inference_mode()(batch.scorer.problem.objective)


def optimum_of(objective):
    buffers = dict(objective.named_buffers())
    return buffers["shifts"][0, :, 0] if "shifts" in buffers else buffers.get("shift")


@pytest.mark.parametrize("name", ["cec2010", "cec2014", "cec2017", "cec2019", "cec2022"])
def test_every_function_keeps_its_values_at_any_size(name):
    suite, rng = SUITES[name](), np.random.default_rng(0)
    for function in suite.functions():
        for dim in {suite.dims(function)[0], suite.dims(function)[-1]}:
            problem = suite.problem(function, dim)
            objective = compiled_objective(problem)
            x = torch.tensor(rng.uniform(problem.lower, problem.upper, (37, dim)))
            if (optimum := optimum_of(problem.objective)) is not None:
                x[:4] = optimum + x[:4] * torch.tensor([[0], [1e-10], [1e-5], [1e-2]])
            x[-1, 0] = torch.nan
            for count in (0, 1, 2, 37):
                torch.testing.assert_close(objective(x[:count]), problem(x[:count]), rtol=1e-12, atol=0, equal_nan=True)


def test_only_the_batch_s_own_copy_of_the_problem_is_compiled(monkeypatch):
    problem, x = SUITES["cec2017"]().problem(5, 10), torch.zeros(2, 10, dtype=torch.float64)
    expected, objective = problem(x), compiled_objective(problem)
    monkeypatch.setattr(torch.Tensor, "sin", None)
    torch.testing.assert_close(objective(x), expected)
    with pytest.raises(TypeError):
        problem(x)


def test_a_function_that_does_not_compile_runs_eager_and_says_why(monkeypatch):
    monkeypatch.setattr(compiled_basics, "_codes", {})
    monkeypatch.setattr(Rastrigin, "forward", lambda _, z: z.sum(0) if z.sum() > 0 else -z.sum(0))
    batch = make_batch("random", SUITES["cec2017"]().problem(5, 10), iterations=2, compiled=True)
    batch.finish()
    assert not batch.stepper.compiled
    assert batch.stepper.fallback.startswith("Rastrigin runs eager")
