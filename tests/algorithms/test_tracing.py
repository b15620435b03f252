"""Every step traces as the engine traces it. The graph is run as it is: tests/fidelity hands it to the compiler."""

import pytest
import torch
from torch import _inductor

from optsweep.algorithms import ALGORITHMS
from optsweep.platform.engine import inductor, stepping
from support.batches import make_batch
from support.compiling import assert_compiled_steps_agree


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_traced_step_agrees_with_the_eager_one(name, monkeypatch):
    monkeypatch.setattr(_inductor, "compile", lambda graph, *_, **__: graph)
    monkeypatch.setattr(inductor, "missing_compiler", lambda: None)
    monkeypatch.setattr(stepping, "_compiled_steps", {})
    assert_compiled_steps_agree(name, steps=5)


@pytest.mark.parametrize(
    ("name", "capability", "scalar"),
    [
        ("pso", "AVX2", True),
        ("de", "AVX2", True),
        ("gwo", "AVX2", True),
        ("dvo", "AVX2", False),
        ("lshade", "AVX2", False),
        ("pso", "AVX512", False),
    ],
)
def test_only_steps_that_vectors_would_slow_down_get_scalar_code(name, capability, scalar, monkeypatch):
    asked = {}
    monkeypatch.setattr(_inductor, "compile", lambda graph, _, options: asked.update(options) or graph)
    monkeypatch.setattr(torch.backends.cpu, "get_cpu_capability", lambda: capability)
    monkeypatch.setattr(inductor, "missing_compiler", lambda: None)
    monkeypatch.setattr(stepping, "_compiled_steps", {})
    make_batch(name, iterations=1, compiled=True).finish()
    assert asked
    assert (asked.get("cpp.simdlen") == 1) == scalar
