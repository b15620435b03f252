"""Traces a function of tensors once, and hands it to Inductor, the compiler behind `torch.compile`.

The `torch.compile` front end would check its guards on every call, which costs about as much as a step of 900 points.
So nothing checks that later arguments have the examples' layout: the caller sees to that.
"""

from collections.abc import Callable, Sequence
from typing import Any

from torch import Tensor

FlatFunction = Callable[..., Sequence[Tensor]]
_OPTIONS = {"size_asserts": False, "alignment_asserts": False}


def compile_flat(
    function: FlatFunction, examples: Sequence[Tensor], name: str, any_sizes: bool = False
) -> FlatFunction | str:
    """The compiled function, or a notice of why `name` must run eager.

    With `any_sizes`, the code serves all sizes from 2 up, as long as those that are equal in the examples stay equal.
    """
    from torch import _inductor
    from torch.fx.experimental.proxy_tensor import make_fx

    if reason := missing_compiler():
        return f"Running eager, which is slower: {reason}"
    try:
        # Tracing would take a tensor that is given twice for one and the same input.
        inputs: list[Any] = [tensor.clone() for tensor in examples]
        graph = make_fx(function, tracing_mode="symbolic" if any_sizes else "fake", _allow_non_fake_inputs=True)(
            *inputs
        )
        if any_sizes:
            inputs = [node.meta["val"] for node in graph.graph.find_nodes(op="placeholder")]
        compiled: FlatFunction = _inductor.compile(graph, inputs, _OPTIONS)
    except Exception as error:  # Running eager shows any fault that is the function's own.
        cause = f"{type(error).__name__}: {error}".strip().splitlines()[0]
        return f"{name} runs eager, which is slower, as it does not compile ({cause})."
    return compiled


def missing_compiler() -> str | None:
    """What to do about it, if there is no C++ compiler."""
    from torch._inductor.cpp_builder import get_cpp_compiler
    from torch._inductor.exc import InvalidCxxCompiler

    try:
        get_cpp_compiler()
    except InvalidCxxCompiler:
        return "no C++ compiler was found. Install g++ or clang, or name one in CXX."
    return None
