"""The frequency and damping of the ringing after an edge, simulated or measured."""

import math
from itertools import pairwise
from statistics import linear_regression

import numpy as np

from pyfmu.circuits.figures import Figures
from pyfmu.circuits.traces import Trace

_LEAST_SWING = 0.004  # of the peak
_LEAST_HALF_CYCLES = 3
_MOST_TURNS = 16
_IRREGULARITY = 1.35  # the largest ratio of a half cycle's length to the mean of those before


def ringing(edge: str, trace: Trace, noise: float = 0.0, peak_before: float = math.inf) -> Figures:
    """From the turning points that follow the trace's peak; None without three regular, shrinking half cycles.

    `edge` is "on", "off" or "rec". Swings from turn to turn need no final level, so a slow drift does little harm.
    `peak_before` keeps a load inductor's rising current from passing for the peak.
    """
    turns = _turns(trace, noise, peak_before)
    # The peak that ends an edge is often no part of the free oscillation.
    run = max((_regular(turns[skipped:]) for skipped in range(3)), key=len)
    if len(run) <= _LEAST_HALF_CYCLES:
        # A junction's capacitance grows towards 0 V, which makes large swings lopsided, though whole cycles are alike.
        cycles = len(_regular(turns[::2]))
        run = turns[: 2 * cycles - 1] if cycles > _LEAST_HALF_CYCLES else run
    frequency = damping = None
    if len(run) > _LEAST_HALF_CYCLES:
        times, values = zip(*run, strict=True)
        swings = [math.log(abs(after - before)) for before, after in pairwise(values)]
        decrement = -linear_regression(range(len(swings)), swings).slope
        if decrement > -0.02:
            frequency = 0.5 / linear_regression(range(len(times)), times).slope
            damping = max(decrement, 0.0) / math.hypot(math.pi, decrement)
    return {f"f_ring_{edge}_Hz": frequency, f"damping_{edge}": damping}


def _turns(trace: Trace, noise: float, peak_before: float) -> list[tuple[float, float]]:
    """Times and values of the peak, and of the troughs and crests after it that stand out."""
    first = int(trace.values[: np.searchsorted(trace.time, peak_before, "right")].argmax())
    values = trace.values[first:]
    least = max(_LEAST_SWING * abs(values[0]), 4 * noise)
    rising = values[1:] > values[:-1]
    candidates = np.append(np.flatnonzero(rising[1:] != rising[:-1]) + 1, len(values) - 1)
    found, best, extreme, sign = [], 0, float(values[0]), 1.0
    for k, value in zip(candidates.tolist(), values[candidates].tolist(), strict=True):
        if sign * (value - extreme) > 0:
            best, extreme = k, value
        elif sign * (extreme - value) > least:
            found.append(first + best)
            best, extreme, sign = k, value, -sign
            if len(found) == _MOST_TURNS:
                break
    return [_vertex(trace, k) for k in found if k > 0] if len(found) > _LEAST_HALF_CYCLES else []


def _vertex(trace: Trace, k: int) -> tuple[float, float]:
    """Of the parabola through a sample and its neighbours."""
    (t0, t1, t2), (y0, y1, y2) = trace.time[k - 1 : k + 2].tolist(), trace.values[k - 1 : k + 2].tolist()
    if not t0 < t1 < t2 or (y1 - y0) * (y2 - y1) >= 0:
        return t1, y1
    before, after = (y1 - y0) / (t1 - t0), (y2 - y1) / (t2 - t1)
    curvature = (after - before) / (t2 - t0)
    slope = before + curvature * (t1 - t0)
    return t1 - slope / (2 * curvature), y1 - slope**2 / (4 * curvature)


def _regular(turns: list[tuple[float, float]]) -> list[tuple[float, float]]:
    for k in range(2, len(turns)):
        mean = (turns[k - 1][0] - turns[0][0]) / (k - 1)
        if not mean / _IRREGULARITY < turns[k][0] - turns[k - 1][0] < mean * _IRREGULARITY:
            return turns[:k]
    return turns
