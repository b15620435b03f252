"""What is built in, as plain data. `optsweep list` and docs/algorithms.md are both made from it."""

import inspect
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from optsweep.algorithms import ALGORITHMS
from optsweep.platform.study.problem_specs import describe_dims
from optsweep.platform.study.source import read_study
from optsweep.studies import BUILT_IN
from optsweep.suites import SUITES, ProblemError, Suite
from optsweep.suites.suite import FunctionKey

Entry = dict[str, Any]

EXAMPLE_DIM = 30


def algorithms() -> list[Entry]:
    return [
        {
            "name": name,
            "description": _summary(kind),
            "reference": kind.reference,
            "follows": kind.follows,
            "evaluations_per_iteration": kind.cost,
            "default_population_at_30d": kind().default_population(EXAMPLE_DIM),
            "min_population": kind.min_population,
            "parameters": _fields(kind),
        }
        for name, kind in ALGORITHMS.items()
    ]


def suites() -> list[Entry]:
    entries = []
    for name, kind in SUITES.items():
        suite = kind()
        functions = [_function(suite, key) for key in (*suite.functions(), *suite.extra_functions())]
        entries.append({"name": name, "description": _summary(kind), "options": _fields(kind), "functions": functions})
    return entries


def studies() -> list[Entry]:
    return [{"name": name, "description": read_study(path).study.description} for name, path in BUILT_IN.items()]


def _function(suite: Suite, key: FunctionKey) -> Entry:
    entry: Entry = {"function": key, "by_default": key in suite.functions(), "scalable": False, "stand_in": False}
    try:
        dims = suite.dims(key)
        dim = suite.default_dim(key) or dims[0]
        problem = suite.problem(key, dim)
    except ProblemError as error:  # An optional package of data is missing.
        return {**entry, "dims": "unknown", "dim": None, "optimum": None, "formulation": str(error)}
    entry |= {"dims": describe_dims(dims), "dim": dim, "scalable": len(dims) > 1, "stand_in": problem.stand_in}
    return {**entry, "optimum": problem.optimum, "formulation": problem.formulation}


def _summary(kind: type) -> str:
    return " ".join((inspect.getdoc(kind) or "").partition("\n\n")[0].split())


def _fields(kind: type[BaseModel]) -> list[Entry]:
    defaults = kind().model_dump(mode="json")
    return [
        {
            "name": name,
            "default": defaults[name],
            "description": " ".join((field.description or "").split()),
            "choices": list(get_args(field.annotation)) if get_origin(field.annotation) is Literal else [],
        }
        for name, field in kind.model_fields.items()
    ]
