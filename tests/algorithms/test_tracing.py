"""Every step traces as the engine traces it. The graph is run as it is: tests/fidelity hands it to the compiler."""

import pytest
from torch import _inductor

from optsweep.algorithms import ALGORITHMS
from optsweep.platform.engine import inductor, stepping
from support.compiling import assert_compiled_steps_agree


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_traced_step_agrees_with_the_eager_one(name, monkeypatch):
    monkeypatch.setattr(_inductor, "compile", lambda graph, *_, **__: graph)
    monkeypatch.setattr(inductor, "missing_compiler", lambda: None)
    monkeypatch.setattr(stepping, "_compiled_steps", {})
    assert_compiled_steps_agree(name, steps=5)
