"""The LU factors of (shift I - J) as expressions, in one fixed order, so that they compile to a straight line."""

from typing import Any

import casadi
import numpy as np

Factors = dict[tuple[int, int], Any]
"""By row and column. The diagonal holds the pivots' reciprocals."""


def elimination_order(pattern: np.ndarray[Any, Any]) -> list[int]:
    """Markowitz's order, which keeps the factors sparse."""
    pattern = pattern | np.eye(len(pattern), dtype=bool)
    remaining, order = list(range(len(pattern))), []
    while remaining:
        active = pattern[np.ix_(remaining, remaining)]
        pivot = remaining.pop(int(np.argmin((active.sum(0) - 1) * (active.sum(1) - 1))))
        pattern |= np.outer(pattern[:, pivot], pattern[pivot])
        order.append(pivot)
    return order


def lu_factors(jacobian: Any, shift: Any) -> Factors:
    rows: list[dict[int, Any]] = [{k: shift} for k in range(jacobian.size1())]
    for i, j, entry in zip(*jacobian.sparsity().get_triplet(), jacobian.nonzeros(), strict=True):
        rows[i][j] = rows[i].get(j, 0) - entry
    for i, row in enumerate(rows):
        for k in range(i):
            if k in row:
                row[k] = row[k] * rows[k][k]
                for j, entry in rows[k].items():
                    if j > k:
                        row[j] = row.get(j, 0) - row[k] * entry
        row[i] = casadi.SX(1) / row[i]
    return {(i, j): row[j] for i, row in enumerate(rows) for j in sorted(row)}


def lu_solve(factors: Factors, right: list[Any]) -> list[Any]:
    solution = list(right)
    for (i, j), entry in factors.items():
        if j < i:
            solution[i] = solution[i] - entry * solution[j]
    for (i, j), entry in reversed(factors.items()):
        if j >= i:
            solution[i] = solution[i] * entry if j == i else solution[i] - entry * solution[j]
    return solution
