"""The cost of an evaluation once everything is loaded and compiled, beside the peers'."""

from collections.abc import Iterator
from functools import partial

import torch

from benchmarks.cells import Case
from benchmarks.measuring import medians_in_turn, on_one_core, print_table
from benchmarks.peer_process import NATIVE, PEERS, Peers, start_peers
from benchmarks.plain import LOOPS, plain_cost

_COLUMNS = ("objective", "optsweep", "eager", "plain", *PEERS)
_HEADER = ("case", "algorithm", *_COLUMNS, "× fastest native", "× evosax", "× mealpy")


def steady(device: torch.device) -> None:
    with on_one_core(), start_peers() as peers:
        print_table("Steady state, ns per evaluation", _HEADER, _rows(peers, device))
        print("\n" + ", ".join(f"{peer} {version}" for peer, version in peers.versions.items()))


def _rows(peers: Peers, device: torch.device) -> Iterator[list[object]]:
    for algorithm in (*LOOPS, "dvo"):
        yield _row(peers, PEERS, algorithm, Case(5, 30, device))
    for function, dim in ((5, 100), (15, 30), (25, 30)):
        yield _row(peers, NATIVE, "pso", Case(function, dim, device))


def _row(peers: Peers, names: tuple[str, ...], algorithm: str, case: Case) -> list[object]:
    contenders = {
        "objective": case.objective_cost,
        "optsweep": partial(case.cost, algorithm, compiled=True),
        "eager": partial(case.cost, algorithm, compiled=False),
    }
    if algorithm in LOOPS:
        contenders["plain"] = partial(plain_cost, algorithm, case)
        contenders |= {peer: partial(peers.cost, peer, algorithm, case) for peer in names}
    costs = medians_in_turn(contenders)
    rivals = min((costs[peer] for peer in NATIVE if peer in costs), default=None), *map(costs.get, ("evosax", "mealpy"))
    return [case, algorithm, *map(costs.get, _COLUMNS), *(cost and cost / costs["optsweep"] for cost in rivals)]
