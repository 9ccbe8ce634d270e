"""A passive inductance matrix that gives the measured pairs, each as La + Lb - 2 Mab."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pyfmu.circuits.system import Array
from pyfmu.errors import SimulationError

_PENALTY = 2e-4  # on the mutual terms' squares: enough to choose among equal fits, too little to spoil one
_FLOOR = 0.005  # of the smallest pair; the least eigenvalue, so that a simulator can invert the matrix
_STIFFNESS = 0.01
_MOST_ROUNDS = 50_000
_LISTED = 12


@dataclass(frozen=True)
class MutualFit:
    """In henry, by terminal or by pair. Currents count into the package."""

    inductance: dict[str, float]
    mutual: dict[tuple[str, str], float]
    residual: dict[str, float]
    unmeasured: list[str]
    """The pairs whose loop inductance the data does not fix."""
    caveat: str


def fit_mutual(terminals: Sequence[str], pairs: Sequence[Sequence[str]], measured: Array) -> MutualFit:
    """Of the positive definite matrices that fit best, the one with the smallest mutual terms."""
    loops = np.array([[(name == a) - (name == b) for name in terminals] for a, b in pairs], float)
    scale = measured.mean()
    matrix = scale * _nearest_passive(loops, measured / scale)
    residual = measured - np.einsum("pi,ij,pj->p", loops, matrix, loops)
    known = [set(pair) for pair in pairs]
    unmeasured = [f"{a}-{b}" for a, b in combinations(terminals, 2) if {a, b} not in known]
    count = len(terminals)
    entries = count * (count + 1) // 2
    caveat = (
        f"The {len(pairs)} pairs leave {entries - len(pairs)} of the matrix's {entries} degrees of freedom open, so "
        f"this is one of many that fit: the one with the smallest mutual terms. No pair can fix {count} of those, "
        "which split a loop into self and mutual terms."
    )
    if unmeasured:
        listed = ", ".join(unmeasured[:_LISTED]) + (" and others" if len(unmeasured) > _LISTED else "")
        caveat += f" To fix the rest, and with them the coupling between loops, measure {listed}."
    return MutualFit(
        dict(zip(terminals, np.diag(matrix).tolist(), strict=True)),
        {(terminals[i], terminals[j]): float(matrix[i, j]) for i, j in combinations(range(count), 2)},
        {"-".join(pair): float(value) for pair, value in zip(pairs, residual, strict=True)},
        unmeasured,
        caveat,
    )


def _nearest_passive(loops: Array, measured: Array) -> Array:
    """The problem is convex. ADMM alternates between its least-squares part and clipping the eigenvalues."""
    count = loops.shape[1]
    design = np.einsum("pi,pj->pij", loops, loops).reshape(len(loops), -1)
    inverse = np.linalg.inv(design.T @ design + np.diag(_PENALTY * (1 - np.eye(count).ravel()) + _STIFFNESS))
    pull = design.T @ measured
    passive, dual = np.zeros((count, count)), np.zeros((count, count))
    for _ in range(_MOST_ROUNDS):
        free = (inverse @ (pull + _STIFFNESS * (passive - dual).ravel())).reshape(count, count)
        values, vectors = np.linalg.eigh(free + dual)
        before, passive = passive, (vectors * np.maximum(values, _FLOOR * measured.min())) @ vectors.T
        dual += free - passive
        if max(np.abs(free - passive).max(), np.abs(passive - before).max()) < 1e-7:
            return np.asarray(passive)
    raise SimulationError("the fit with mutual terms did not converge; check the pairs for a slip of unit")
