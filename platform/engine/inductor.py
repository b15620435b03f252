"""Traces a function of tensors once, and hands it to Inductor, the compiler behind `torch.compile`.

The `torch.compile` front end would check its guards on every call, which costs about as much as a step of 900 points.
So nothing checks that later arguments have the examples' layout: the caller sees to that.
"""

from collections.abc import Callable, Sequence
from typing import Any

import torch
from torch import Tensor, fx

FlatFunction = Callable[..., Sequence[Tensor]]
_OPTIONS = {"size_asserts": False, "alignment_asserts": False}
_SCALAR_CODE = {"cpp.simdlen": 1}
_TRANSCENDENTAL = {
    "atan",
    "cos",
    "exp",
    "exp2",
    "expm1",
    "lgamma",
    "log",
    "log1p",
    "pow",
    "sigmoid",
    "sin",
    "tan",
    "tanh",
}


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
        options = _OPTIONS | (_SCALAR_CODE if _is_slower_in_vectors(graph) else {})
        compiled: FlatFunction = _inductor.compile(graph, inputs, options)
    except Exception as error:  # Running eager shows any fault that is the function's own.
        cause = f"{type(error).__name__}: {error}".strip().splitlines()[0]
        return f"{name} runs eager, which is slower, as it does not compile ({cause})."
    return compiled


def _is_slower_in_vectors(graph: fx.GraphModule) -> bool:
    """AVX2 cannot multiply 64-bit integers, so its vectors take twice as long as scalar code to draw random numbers.

    They make up for that as soon as there is a transcendental function to compute.
    """
    operations = {
        (node.target.overloadpacket.__name__.rstrip("_"), node.meta["val"].dtype)
        for node in graph.graph.nodes
        if torch.Tag.pointwise in getattr(node.target, "tags", ()) and isinstance(node.meta.get("val"), Tensor)
    }
    return (
        torch.backends.cpu.get_cpu_capability() == "AVX2"
        and ("mul", torch.int64) in operations
        and _TRANSCENDENTAL.isdisjoint(name for name, _ in operations)
    )


def missing_compiler() -> str | None:
    """What to do about it, if there is no C++ compiler."""
    from torch._inductor.cpp_builder import get_cpp_compiler
    from torch._inductor.exc import InvalidCxxCompiler

    try:
        get_cpp_compiler()
    except InvalidCxxCompiler:
        return "no C++ compiler was found. Install g++ or clang, or name one in CXX."
    return None
