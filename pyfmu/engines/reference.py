"""The reference engine: the equations on plain floats under SciPy. Slow, and it shares no numerics with the kernel."""

import itertools
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from pyfmu.circuits.system import Array, Run, Waveforms
from pyfmu.errors import SimulationError

_TIGHTER = 0.03  # SciPy bounds the mean error over the states, the kernel the largest
_MOST_EVALUATIONS = 1_000_000  # in one segment; a switching edge takes about 20,000
_SETTLING_TOLERANCE = 1e-3
_SETTLING_TIME = 0.01  # s; far beyond any electrical time constant


def solve(run: Run) -> Waveforms:
    began = time.perf_counter()
    system, p = run.system, run.parameters
    scales: Array = np.array(system.scales(p))

    def integrate(z: Array, inputs: Sequence[float], start: float, duration: float, settling: bool) -> Any:
        evaluations = itertools.count()

        def rates(t: float, z: Array) -> Array:
            if next(evaluations) > _MOST_EVALUATIONS:
                raise SimulationError(f"the reference engine stalled at {start + t:.6g} s")
            try:
                return np.divide(system.evaluate(p, (z * scales).tolist(), inputs, settling)[0], scales)
            except (ArithmeticError, ValueError):
                return np.full_like(z, np.nan)  # a trial step left the equations' domain: SciPy shortens it

        def jacobian(t: float, z: Array) -> Array:
            # SciPy's own differences pick increments that drown in rounding for the states that are near zero.
            nudges = np.diag(1e-5 * (1 + np.abs(z)))
            return np.array([(rates(t, z + nudge) - rates(t, z - nudge)) / (2 * nudge.sum()) for nudge in nudges]).T

        # Only the end of the settling matters, and BDF would keep a lightly damped loop ringing on the way there.
        method, tolerance = ("Radau", _SETTLING_TOLERANCE) if settling else ("BDF", run.tolerance * _TIGHTER)
        try:
            solution = solve_ivp(
                rates, (0, duration), z, method, jac=jacobian, rtol=tolerance, atol=tolerance, first_step=1e-13
            )
        except ValueError as error:
            raise SimulationError(f"the reference engine failed after {start:.6g} s: {error}") from error
        if not solution.success:
            where = "at the start" if settling else f"at {start + solution.t[-1]:.6g} s"
            raise SimulationError(f"the reference engine failed {where}: {solution.message}")
        return solution

    first = run.segments[0].inputs
    z = integrate(np.array(system.guess(p, first)) / scales, first, 0.0, _SETTLING_TIME, True).y[:, -1]
    rows: list[list[float]] = []
    start = 0.0
    for duration, inputs in run.segments:
        solution = integrate(z, inputs, start, duration, False)
        for k in range(1 if rows else 0, len(solution.t)):
            x = (solution.y[:, k] * scales).tolist()
            rows.append([start + solution.t[k], *system.evaluate(p, x, inputs, False)[1], *x])
        z, start = solution.y[:, -1], start + duration
    times, *columns = np.array(rows).T
    names = [variable.name for variable in (*system.outputs, *system.states)]
    return Waveforms(times, dict(zip(names, columns, strict=True)), time.perf_counter() - began)
