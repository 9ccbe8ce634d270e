"""Impact ionisation in a depleted layer, static and dynamic, by Fulop's law alpha = a E^7."""

from collections.abc import Callable

from pyfmu.physics.junction import Depletion, space_charge_voltage
from pyfmu.physics.maths import Scalar, positive, softplus, sqrt
from pyfmu.physics.silicon import PERMITTIVITY, SATURATION_VELOCITY, Base, Q, power_law

_UNIT_FIELD = 1e7  # V/m
_ALPHA_AT_UNIT_FIELD = 180.0  # 1/m; Fulop's a = 1.8e-35 cm^6/V^7
_TEMPERATURE_EXPONENT = -1.4  # breakdown then rises as T^0.35, about 0.1 % a kelvin


def ionisation_integral(
    base: Base, layer: Depletion, holes: Scalar, temperature: Scalar, buffer: tuple[Scalar, Scalar] | None = None
) -> Scalar:
    """The integral of alpha over a triangular or trapezoidal field; the junction breaks down at 1.

    The `holes` in transit steepen the field, which is dynamic avalanche. `buffer` holds the depleted depth and the
    doping of a more heavily doped zone at the far end.
    """
    voltage = layer.barrier + space_charge_voltage(layer, holes)
    depth, doping = buffer or (0.0, base.doping)
    drift = layer.width - depth
    drift_fall = Q / PERMITTIVITY * (base.doping + holes) * drift
    buffer_fall = Q / PERMITTIVITY * (doping + holes) * depth
    peak = (voltage + drift_fall * (drift / 2 + depth) + buffer_fall * depth / 2) / layer.width
    total = drift * _mean_seventh_power(peak, peak - drift_fall)
    if buffer:
        total += depth * _mean_seventh_power(peak - drift_fall, peak - drift_fall - buffer_fall)
    return _ALPHA_AT_UNIT_FIELD * power_law(temperature, _TEMPERATURE_EXPONENT) * total


def _mean_seventh_power(start: Scalar, end: Scalar) -> Scalar:
    """The mean of (E / unit)^7 along a linear field: (a^8 - b^8) / (8 (a - b)), factored."""
    a, b = start / _UNIT_FIELD, end / _UNIT_FIELD
    return (a + b) * (a**2 + b**2) * (a**4 + b**4) / 8


def avalanche_current(base: Base, integral: Scalar, primary_current: Scalar) -> Scalar:
    """The current that ionisation adds to the primary one.

    The multiplication 1/(1 - integral) is rounded off at breakdown. From there the avalanche sustains itself,
    held back by its own space charge, whatever the primary current.
    """
    saturated = Q * base.area * SATURATION_VELOCITY * base.doping
    # Carriers ionise whichever way they run; a multiplied negative current would run away.
    crossing = sqrt(primary_current * primary_current + (1e-10 * saturated) ** 2)
    multiplied = crossing * integral / positive(1 - integral, 0.05)
    sustained = saturated * softplus(integral - 1, 0.004)
    return multiplied + sustained


def first_voltage_reaching_one(loop_gain: Callable[[float], float]) -> float:
    """The reverse voltage at which a rising `loop_gain` is 1."""
    # Bisection by hand: every command checks breakdown, and importing SciPy would double its start-up time.
    low, high = 1.0, 1e6
    for _ in range(24):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if loop_gain(middle) < 1 else (low, middle)
    return low
