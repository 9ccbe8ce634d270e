"""Linear heat networks: conversion between Foster and Cauer form, conduction through slabs, and order reduction."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]

EARLIEST = 1e-6
"""Seconds; a reduced network follows the full one's step response from this time on."""

_SAME_TIME_CONSTANT = 1.005  # merging two terms this close changes their response by less than 1e-5
_NEGLIGIBLE = 1e-7  # share of the total resistance
_CELL_GROWTH = 0.08  # cell size over depth


class Foster(NamedTuple):
    resistances: Array
    time_constants: Array

    def impedance(self, times: ArrayLike) -> Array:
        """Temperature rise per watt at `times` after a step of power."""
        elapsed = np.maximum(np.asarray(times, dtype=float), 0.0)[..., None]
        return np.asarray(-np.expm1(-elapsed / self.time_constants) @ self.resistances)


class Cauer(NamedTuple):
    """Node k has capacity k; resistance k leads from it to the next node, the last one to the coolant."""

    resistances: Array
    capacities: Array


class Slab(NamedTuple):
    """A uniform layer, by its totals."""

    resistance: float
    capacity: float


def to_cauer(foster: Foster) -> Cauer:
    """The ladder with the same impedance.

    Lanczos (Golub-Kahan) bidiagonalisation gives the entries of `_factor`, from which the ladder follows by products
    alone. The textbook continued fraction subtracts polynomials and loses every digit on wide ranges.
    """
    resistances, time_constants = _merged(foster)
    weights = resistances / time_constants
    roots = time_constants**-0.5
    left: list[Array] = []
    right = [np.sqrt(weights / weights.sum())]
    ladder, capacities = [], [1 / weights.sum()]
    while True:
        diagonal = _extend(left, roots * right[-1])
        ladder.append(1 / (diagonal**2 * capacities[-1]))
        rest = resistances.sum() - sum(ladder)
        if len(ladder) == len(roots) or rest < _NEGLIGIBLE * resistances.sum():
            ladder[-1] += rest
            return Cauer(np.array(ladder), np.array(capacities))
        capacities.append(capacities[-1] * (diagonal / _extend(right, roots * left[-1])) ** 2)


def to_foster(cauer: Cauer) -> Foster:
    """The modes of a ladder."""
    return _modes(cauer, np.eye(len(cauer.resistances)))


def discretised(slabs: Sequence[Slab], cooling: float) -> Cauer:
    """A fine ladder for slabs above a cooling resistance. Cells grow with depth, as the root of the diffusion time."""
    depths = [np.sqrt(slab.resistance * slab.capacity) for slab in slabs]
    top = 0.5 * min(np.sqrt(EARLIEST), 0.01 * sum(depths))
    resistances, capacities = [], []
    for slab, depth in zip(slabs, depths, strict=True):
        span = np.log1p(depth / top)
        shares = np.diff(np.expm1(np.linspace(0, span, 2 + int(span / _CELL_GROWTH)))) * top / depth
        resistances.append(slab.resistance * shares)
        capacities.append(slab.capacity * shares)
        top += depth
    cells = np.concatenate(capacities)
    # Nodes lie on the cells' faces, so that the first is the heated surface.
    nodes = (np.append(cells, 0.0) + np.append(0.0, cells)) / 2
    if cooling > _NEGLIGIBLE * sum(slab.resistance for slab in slabs):
        return Cauer(np.append(np.concatenate(resistances), cooling), nodes)
    return Cauer(np.concatenate(resistances), nodes[:-1])


def reduced(cauer: Cauer, nodes: int) -> Cauer:
    """A ladder of at most `nodes`, by projection on the full one's responses at log-spaced rates (rational Krylov).

    One rate is zero, which keeps the steady resistance; the projection keeps every element positive.
    """
    if len(cauer.resistances) <= nodes:
        return cauer
    slowest = float(np.cumsum(cauer.capacities) @ cauer.resistances)
    fastest = min(EARLIEST / 4, 1e-5 * slowest)
    fastest = max(fastest, min(cauer.resistances[0] * cauer.capacities[0], 1e-3 * slowest))
    rates = np.append(0.0, np.geomspace(1 / slowest, 1 / fastest, nodes - 1))
    basis, _ = np.linalg.qr(np.sqrt(cauer.capacities)[:, None] * _profiles(cauer, rates))
    modes = _modes(cauer, basis)
    exact = modes.resistances * (cauer.resistances.sum() / modes.resistances.sum())
    return to_cauer(Foster(exact, modes.time_constants))


def _merged(foster: Foster) -> Foster:
    """Join terms that share a time constant, keeping their resistance and initial slope."""
    resistances: list[float] = []
    time_constants: list[float] = []
    for time_constant, resistance in sorted(zip(foster.time_constants, foster.resistances, strict=True)):
        if resistance <= 1e-14 * foster.resistances.sum():
            continue
        if resistances and time_constant < _SAME_TIME_CONSTANT * time_constants[-1]:
            slope = resistances[-1] / time_constants[-1] + resistance / time_constant
            resistances[-1] += resistance
            time_constants[-1] = resistances[-1] / slope
        else:
            resistances.append(resistance)
            time_constants.append(time_constant)
    return Foster(np.array(resistances), np.array(time_constants))


def _extend(basis: list[Array], vector: Array) -> float:
    """Append the part of `vector` that is new to an orthonormal basis, and return its length."""
    for known in basis * 2:  # the second pass removes the rounding errors of the first
        vector = vector - (known @ vector) * known
    length = float(np.linalg.norm(vector))
    basis.append(vector / length)
    return length


def _factor(cauer: Cauer, basis: Array) -> Array:
    """B times `basis`, where B is bidiagonal and BᵀB is the system matrix for the states sqrt(capacity) T."""
    temperatures = basis / np.sqrt(cauer.capacities)[:, None]
    return np.asarray(np.diff(temperatures, axis=0, append=0.0) / np.sqrt(cauer.resistances)[:, None])


def _modes(cauer: Cauer, basis: Array) -> Foster:
    _, roots, shapes = np.linalg.svd(_factor(cauer, basis), full_matrices=False)
    return Foster((shapes @ basis[0] / roots) ** 2 / cauer.capacities[0], roots**-2)


def _profiles(cauer: Cauer, rates: Array) -> Array:
    """Node temperatures over the first node's, in the Laplace domain; a column for each rate."""
    below = np.zeros_like(rates)
    ratios = []
    for resistance, capacity in zip(cauer.resistances[::-1], cauer.capacities[::-1], strict=True):
        ratios.append(below / (resistance + below))
        below = 1 / (rates * capacity + 1 / (resistance + below))
    return np.cumprod([np.ones_like(rates), *ratios[:0:-1]], axis=0)
