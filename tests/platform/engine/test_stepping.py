import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from optsweep.algorithms.sampling.random_search import RandomSearch
from optsweep.platform.engine import stepping
from optsweep.platform.engine.batch import Batch
from optsweep.platform.engine.settings import Settings
from optsweep.suites import SUITES
from support.batches import Recording, box_problem, finished, make_batch
from support.compiling import needs_compiler


@needs_compiler
@pytest.mark.parametrize(
    ("name", "suite", "function", "dim"),
    [
        ("pso", "cec2017", 5, 10),
        ("dvo", "cec2022", 10, 10),
        ("fdvsa", "cec2010", 2, 1000),
        ("de", "engineering", "spring", 3),
    ],
)
def test_compiled_and_eager_agree(name, suite, function, dim):
    problem = SUITES[suite]().problem(function, dim)
    batch = make_batch(name, problem, iterations=15, compiled=True)
    compiled, eager = finished(batch), finished(make_batch(name, problem, iterations=15))
    assert batch.stepper.compiled
    assert compiled.evaluations.equals(eager.evaluations)
    for column in ("x", "step_value"):
        np.testing.assert_allclose(np.stack(compiled[column]), np.stack(eager[column]), rtol=1e-8, atol=1e-8)


@needs_compiler
def test_one_compiled_step_serves_any_problem_and_budget_and_resumes_exactly():
    make_batch("gwo", evaluations=50, compiled=True).finish()
    known = len(stepping._compiled_steps)
    recording = Recording()
    problem = box_problem(recording, counts_calls=True)
    batch = make_batch("gwo", problem, evaluations=301, compiled=True)
    batch.advance()
    checkpoint = batch.checkpoint()
    runs = finished(batch)
    assert batch.stepper.compiled
    assert len(recording.values) == 3 * 301
    resumed = finished(make_batch("gwo", problem, evaluations=301, compiled=True, checkpoint=checkpoint))
    pd.testing.assert_frame_equal(resumed, runs, check_exact=True)
    assert len(stepping._compiled_steps) == known


class ReadsTheHost(RandomSearch):
    def step(self, state, search):
        return super().step(state, search) if search.best_f.max().item() > 0 else ()


@needs_compiler
def test_a_step_that_cannot_be_compiled_runs_eager_and_says_why():
    batch = Batch(ReadsTheHost(), "", box_problem(), Settings(population=5, evaluations=20, compiled=True), [0])
    assert finished(batch).evaluations[0] == 20
    assert "ReadsTheHost runs eager" in batch.stepper.fallback


def test_without_a_compiler_it_says_so_and_runs_eager(monkeypatch):
    monkeypatch.setenv("CXX", "/no/such/compiler")
    code = (
        "from optsweep.api import *; print(minimize(get_problem('cec2022', 1, 10), evaluations=99, compile=True).nfev)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "99\n"
    assert "no C++ compiler was found" in done.stderr
