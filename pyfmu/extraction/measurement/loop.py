"""The loop's inductance, and the skew between probes, from v = Vdc - L di/dt."""

from typing import NamedTuple

import numpy as np

from pyfmu.circuits.figures import Edge
from pyfmu.circuits.system import Array
from pyfmu.circuits.traces import Trace

_POINTS = 120
_LEAST_DROP = 0.01  # of the bus voltage


class SkewFit(NamedTuple):
    skew: float
    uncertainty: float


def _flux(voltage: Trace, reference: float, times: Array) -> Array:
    """The integral of `reference` less the voltage, up to each of `times`."""
    drop = reference - voltage.values
    flux = np.append(0.0, np.cumsum(np.diff(voltage.time) * (drop[1:] + drop[:-1]) / 2))
    return np.asarray(np.interp(times, voltage.time, flux))


def _inductance(edge: Edge, start: float, end: float) -> float | None:
    change = edge.current.at(end) - edge.current.at(start)
    flux = edge.v_bus * (end - start) - edge.voltage.integral(start, end)
    visible = abs(change) > 0.2 * edge.i_load and abs(flux) > _LEAST_DROP * edge.v_bus * (end - start)
    return flux / change if visible and end > start and flux / change > 0 else None


def turn_on_inductance(edge: Edge) -> float | None:
    """From the voltage's dip while the current rises and the diode still conducts."""
    end = edge.current.rises_to(0.9 * edge.i_load)
    return _inductance(edge, edge.current.rises_to(0.1 * edge.i_load), end)


def turn_off_inductance(edge: Edge) -> float | None:
    """From the overshoot, until it is down to half. The diode's forward recovery adds to it."""
    at_peak, peak = edge.voltage.peak()
    if peak < (1 + _LEAST_DROP) * edge.v_bus or edge.voltage.values[-1] > (peak + edge.v_bus) / 2:
        return None
    return _inductance(edge, edge.voltage.rises_to(edge.v_bus), edge.voltage.falls_to((peak + edge.v_bus) / 2, at_peak))


def recovery_loop(voltage: Trace, current: Trace, start: float, end: float) -> tuple[float, float] | None:
    """The source's voltage and the inductance, if those two and a resistor across the inductance explain the event."""
    times = np.linspace(start, end, _POINTS)
    v, i = (np.interp(times, trace.time, trace.values) for trace in (voltage, current))
    terms = np.column_stack([times - start, i, v, np.ones(_POINTS)])
    sizes, flux = np.abs(terms).max(axis=0), _flux(voltage, 0.0, times)
    solution = np.linalg.lstsq(terms / sizes, flux, rcond=None)[0] / sizes
    source, inductance = solution[:2].tolist()
    return (source, inductance) if np.std(flux - terms @ solution) < 0.01 * inductance * np.ptp(i) else None


def fit_skew(voltage: Trace, current: Trace, edge: Edge) -> SkewFit | None:
    """The delay of the current that best lines its rise at turn-on up with the voltage's dip.

    `voltage` and `current` are as recorded; `edge` holds them smoothed.
    """
    begin, end = (edge.current.rises_to(share * edge.i_load) for share in (0.1, 0.9))
    rise = end - begin
    reach = max(2 * rise, 30e-9)
    first = max(begin - 1.5 * rise, voltage.time[0])
    current, voltage = current.between(first, end), voltage.between(first - reach, end + reach)
    if len(current.between(begin).time) < 6:
        return None
    # Means over a few steps: the flux's noise is a random walk, the voltage's is not.
    bounds = np.linspace(first, end, min(len(current.time) // 2, 16) + 1)
    step = bounds[1] - bounds[0]
    slopes = np.diff(np.interp(bounds, edge.current.time, edge.current.values)) / step
    shifts = np.linspace(-reach, reach, 1201)
    shifts = shifts[(bounds[1] - shifts >= voltage.time[0]) & (end - shifts <= voltage.time[-1])]
    if len(shifts) < 3:
        return None
    drops = np.diff(_flux(voltage, edge.v_bus, bounds - shifts[:, None]), axis=1) / step
    inductances = drops @ slopes / (slopes @ slopes)
    residuals = ((drops - inductances[:, None] * slopes) ** 2).sum(axis=1)
    visible = inductances * slopes.max() > _LEAST_DROP * edge.v_bus
    misfits = np.where(visible, residuals / np.maximum((drops**2).sum(axis=1), 1e-300), np.inf)
    best = int(misfits.argmin())
    if not 0 < best < len(shifts) - 1 or misfits[best] > 0.08:
        return None
    alike = shifts[misfits <= misfits[best] * (1 + 4 / (len(slopes) - 2))]
    return SkewFit(float(shifts[best]), float(max(np.ptp(alike) / 4, shifts[1] - shifts[0])))
