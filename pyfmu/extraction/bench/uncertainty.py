"""How well the data fix each parameter, and which of them the data cannot tell apart."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from pyfmu.circuits.system import Array
from pyfmu.extraction.least_squares import Unknown

_ENTANGLED = 0.9  # correlation
_SETTLED = 0.05  # a relative uncertainty below it is not worth a remark
_UNTOUCHED = 0.85  # share of the prior's spread that is left


def covariance(jacobian: Array, correlations: Sequence[Array], fitted: int) -> Array:
    """Of all unknowns, in units of their priors' spreads.

    `correlations` are the diagonal blocks of the residuals' covariance; the fit itself took them as independent.
    Only the first `fitted` columns were varied. The others were held, but may be off by their spreads, and the
    fitted ones would have followed.
    """
    free, held = jacobian[:, :fitted], jacobian[:, fitted:]
    inverse = np.linalg.inv(free.T @ free + np.eye(fitted))
    blocks = np.split(free, np.cumsum([len(block) for block in correlations])[:-1])
    scatter = np.eye(fitted) + sum(rows.T @ block @ rows for rows, block in zip(blocks, correlations, strict=True))
    following = np.vstack([-inverse @ free.T @ held, np.eye(held.shape[1])])
    total = following @ following.T
    total[:fitted, :fitted] += inverse @ scatter @ inverse
    return np.asarray(total)


def correlation_length(residual: Array) -> float:
    """In samples: the sum of the autocorrelation up to its first zero. The mean stays in, as it is error too."""
    products = np.correlate(residual, residual, "full")[len(residual) - 1 :]
    positive = products[: int(np.argmax(np.append(products, 0.0) <= 0))]
    return float(positive.sum() / products[0]) if len(positive) else 1.0


def ambiguities(unknowns: Sequence[Unknown], matrix: Array, shown: Callable[[str], str | None]) -> list[str]:
    """Plain sentences on the unknowns that `shown` gives a name."""
    left = np.sqrt(np.diag(matrix))
    named = {k: name for k, unknown in enumerate(unknowns) if (name := shown(unknown.name))}
    size = {
        k: left[k] * (math.log(unknowns[k].spread) if unknowns[k].logarithmic else unknowns[k].spread) for k in named
    }
    sentences = []
    if untouched := [name for k, name in named.items() if left[k] > _UNTOUCHED]:
        sentences.append(f"The data say next to nothing about {', '.join(untouched)}: these rest on what was assumed.")
    for a, b in itertools.combinations(named, 2):
        correlation = matrix[a, b] / (left[a] * left[b])
        if abs(correlation) > _ENTANGLED and max(size[a], size[b]) > _SETTLED:
            steps = [
                f"{named[k]} {'higher' if k == a or correlation > 0 else 'lower'} by "
                + (f"{100 * math.expm1(size[k]):.0f} %" if unknowns[k].logarithmic else f"{size[k]:.2g}")
                for k in (a, b)
            ]
            sentences.append(
                f"The data cannot tell {named[a]} from {named[b]}: {steps[0]} with {steps[1]} fits about as well. "
                "Give one of them under [known]."
            )
    return sentences
