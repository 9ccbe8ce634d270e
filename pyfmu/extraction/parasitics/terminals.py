"""Each terminal's inductance, where a pair measures the sum of its two."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pyfmu.circuits.system import Array


class Star(NamedTuple):
    inductance: Array
    uncertainty: Array
    residual: Array
    """Each pair less its two terminals."""
    allowed: Array
    """The residual that the uncertainties explain."""
    scatter: Array | None
    """The standard errors that the residuals imply; None if no pair is spare."""


def incidence(terminals: Sequence[str], pairs: Sequence[Sequence[str]]) -> Array:
    return np.array([[name in pair for name in terminals] for pair in pairs], float)


def missing_pairs(terminals: Sequence[str], pairs: Sequence[Sequence[str]]) -> list[tuple[str, str]]:
    """The fewest further pairs that fix every terminal, of three or more."""
    added: list[tuple[str, str]] = []
    rank = np.linalg.matrix_rank(incidence(terminals, pairs))
    for pair in combinations(terminals, 2):
        if rank < len(terminals) and np.linalg.matrix_rank(incidence(terminals, [*pairs, *added, pair])) > rank:
            added.append(pair)
            rank += 1
    return added


def solve_star(matrix: Array, measured: Array, uncertainty: Array) -> Star:
    """All pairs weigh the same: what the sum leaves out, the coupling, is usually far above the instrument's error."""
    inverse = np.linalg.pinv(matrix)
    inductance = inverse @ measured
    leftover = np.eye(len(measured)) - matrix @ inverse
    residual = measured - matrix @ inductance
    allowed = np.maximum(uncertainty, np.linalg.norm(leftover * uncertainty, axis=1)) + 1e-9 * measured.max()
    spare = len(measured) - len(inductance)
    scatter = np.linalg.norm(inverse, axis=1) * np.linalg.norm(residual) / np.sqrt(spare) if spare else None
    return Star(inductance, np.linalg.norm(inverse * uncertainty, axis=1), residual, allowed, scatter)
