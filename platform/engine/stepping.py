"""Takes a batch's steps, as plain Python or compiled.

A compiled step holds the algorithm and the evaluator. The objective enters it as an opaque operator, so one step
serves every problem of a dimension, users' NumPy functions included.
"""

from collections.abc import Hashable, Sequence
from contextvars import ContextVar
from typing import Any

import torch
from torch import Tensor
from torch.utils import _pytree as pytree

from optsweep.algorithms import Algorithm
from optsweep.platform.engine.compiled_basics import compile_basics
from optsweep.platform.engine.evaluator import Evaluator, Log, Rules, Tally
from optsweep.platform.engine.inductor import FlatFunction, compile_flat
from optsweep.platform.engine.scorer import Scorer, Scoring

_compiled_steps: dict[Hashable, FlatFunction | str] = {}
"""Each signature's compiled step, or why there is none."""
_scorer: ContextVar[Scorer] = ContextVar("scorer")
_library = torch.library.Library("optsweep", "DEF")


class Stepper:
    """Where a step cannot be compiled it runs eager, and `fallback` says why."""

    def __init__(self, algorithm: Algorithm, rules: Rules, scorer: Scorer, compiled: bool) -> None:
        self._algorithm, self._rules, self._scorer = algorithm, rules, scorer
        self.fallback = compile_basics(scorer.problem, rules.lower.device, rules.lower.dtype) if compiled else None
        self.compiled = compiled and self.fallback is None
        self._identity = type(algorithm), algorithm.model_dump_json(), scorer.channels, *_layout(rules)

    def take(self, state: Any, tally: Tally, count: int) -> tuple[Any, Tally, list[Log]]:
        if self.compiled:
            carried, structure = pytree.tree_flatten((state, tally))
            signature = self._identity, structure, *_layout(carried)
            if signature not in _compiled_steps:
                _compiled_steps[signature] = self._compile(carried, structure)
            step = _compiled_steps[signature]
            if not isinstance(step, str):
                carried, logs = self._take_compiled(step, carried, count)
                state, tally = pytree.tree_unflatten(carried, structure)
                return state, tally, logs
            self.compiled, self.fallback = False, step
        logs = []
        for _ in range(count):
            state, tally, log = self._step(state, tally, self._rules, self._scorer)
            logs.append(log)
        return state, tally, logs

    def _step(self, state: Any, tally: Tally, rules: Rules, scoring: Scoring) -> tuple[Any, Tally, Log]:
        search = Evaluator(rules, tally, scoring)
        state = self._algorithm.step(state, search)
        # A checkpoint restores tensors in this layout, and the layout can affect how sums are rounded.
        return pytree.tree_map(Tensor.contiguous, state), *search.close_step()

    def _take_compiled(self, step: FlatFunction, carried: list[Tensor], count: int) -> tuple[list[Tensor], list[Log]]:
        fixed, logs = list(_tensor_fields(self._rules).values()), []
        token = _scorer.set(self._scorer)
        try:
            for _ in range(count):
                *carried, merit, counted = step(*carried, *fixed)
                logs.append(Log(merit, counted))
        finally:
            _scorer.reset(token)
        return carried, logs

    def _compile(self, carried: list[Tensor], structure: pytree.TreeSpec) -> FlatFunction | str:
        fixed = _tensor_fields(self._rules)

        def flat_step(*tensors: Tensor) -> list[Tensor]:
            state, tally = pytree.tree_unflatten(tensors[: len(carried)], structure)
            rules = self._rules._replace(**dict[str, Any](zip(fixed, tensors[len(carried) :], strict=True)))
            state, tally, log = self._step(state, tally, rules, _OpaqueScoring(self._scorer.channels))
            after, structure_after = pytree.tree_flatten((state, tally))
            if (structure_after, _layout(after)) != (structure, _layout(carried)):
                raise ValueError("a step must keep the shapes and dtypes of the state.")
            return [tensor.contiguous() for tensor in (*after, *log)]

        return compile_flat(flat_step, [*carried, *fixed.values()], type(self._algorithm).__name__)


def _tensor_fields(rules: Rules) -> dict[str, Tensor]:
    return {name: value for name, value in rules._asdict().items() if isinstance(value, Tensor)}


def _layout(values: Sequence[Any]) -> list[Hashable]:
    return [(value.shape, value.dtype, value.device) if isinstance(value, Tensor) else value for value in values]


class _OpaqueScoring:
    def __init__(self, channels: int) -> None:
        self._channels = channels

    def score(self, x: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        scores: Tensor = torch.ops.optsweep.score(self._channels, x, counted, noise)
        return scores

    def probe(self, x: Tensor, f: Tensor, proposals: Tensor, counted: Tensor, noise: Tensor | None) -> Tensor:
        scores: Tensor = torch.ops.optsweep.probe(self._channels + 1, x, f, proposals, counted, noise)
        return scores


def _define(name: str, arguments: str) -> None:
    """Registers a method of the current `Scorer` as an operator. Its last two arguments are `counted` and `noise`."""

    def call(channels: int, *tensors: Tensor | None) -> Tensor:
        scores: Tensor = getattr(_scorer.get(), name)(*tensors)
        return scores.contiguous()

    def shape_only(channels: int, *tensors: Tensor) -> Tensor:
        return tensors[0].new_empty((*tensors[-2].shape, channels))

    _library.define(f"{name}(int channels, {arguments}, Tensor counted, Tensor? noise) -> Tensor")
    _library.impl(name, call, "CompositeExplicitAutograd")
    torch.library.register_fake(f"optsweep::{name}", shape_only, lib=_library)


_define("score", "Tensor x")
_define("probe", "Tensor x, Tensor f, Tensor proposals")
