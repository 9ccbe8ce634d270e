"""The heat path: a Cauer ladder from the junction, its first node, to the coolant."""

from collections.abc import Sequence
from dataclasses import make_dataclass
from typing import NamedTuple

from pyfmu.errors import InputError
from pyfmu.physics.declarations import Parameters, Variable, parameter
from pyfmu.physics.maths import Scalar, where

NODES = 12
"""Every ladder has this many nodes, so that a new device needs no compiler. Unused ones have zero resistance."""

_Sections = make_dataclass(
    "_Sections",
    [
        (f"resistance_{k}", float, parameter(0.1 if k == 1 else 0.0, "K/W", 0, 1e4, f"From node {k} to the next"))
        for k in range(1, NODES + 1)
    ]
    + [
        (f"capacity_{k}", float, parameter(1.0, "J/K", 1e-15, 1e12, f"Heat capacity of node {k}"))
        for k in range(1, NODES + 1)
    ],
    bases=(Parameters,),
    frozen=True,
    kw_only=True,
)


class Ladder(_Sections):  # type: ignore[misc, valid-type]
    """A Cauer ladder. It ends, at the coolant, before the first zero resistance."""

    def __post_init__(self) -> None:
        super().__post_init__()
        used = [resistance > 0 for resistance in self.resistances]
        if not used[0] or used != sorted(used, reverse=True):
            raise InputError("a heat path's resistances must be positive, with zeros only after the last one")

    @classmethod
    def of(cls, resistances: Sequence[float], capacities: Sequence[float]) -> "Ladder":
        sections = list(enumerate(zip(resistances, capacities, strict=True), start=1))
        return cls(**{f"resistance_{k}": r for k, (r, _) in sections}, **{f"capacity_{k}": c for k, (_, c) in sections})

    @property
    def resistances(self) -> list[Scalar]:
        return list(self.values()[:NODES])

    @property
    def capacities(self) -> list[Scalar]:
        return list(self.values()[NODES:])


STATES = tuple(Variable(f"t_node_{k}", "K", f"Temperature of node {k}") for k in range(1, NODES + 1))
SCALES = [1.0] * NODES


class Response(NamedTuple):
    rates: list[Scalar]
    to_coolant: Scalar


def evaluate(p: Ladder, temperatures: Sequence[Scalar], heat: Scalar, coolant: Scalar) -> Response:
    resistances = p.resistances
    used = [resistance > 0 for resistance in resistances] + [False]
    rates, inflow, to_coolant = [], heat, 0.0
    for k, (resistance, capacity) in enumerate(zip(resistances, p.capacities, strict=True)):
        below = where(used[k + 1], temperatures[min(k + 1, NODES - 1)], coolant)
        outflow = (temperatures[k] - below) * (where(used[k], 1.0, 0.0) / where(used[k], resistance, 1.0))
        rates.append((inflow - outflow) * (where(used[k], 1.0, 0.0) / capacity))
        to_coolant += where(used[k + 1], 0.0, outflow)
        inflow = outflow
    return Response(rates, to_coolant)
