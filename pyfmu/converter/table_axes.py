"""Where a table's nodes lie: close enough for straight lines between them, and scaled by the device's ratings."""

from collections.abc import Iterable

import numpy as np

from pyfmu.circuits.system import Array
from pyfmu.devices import Device
from pyfmu.errors import InputError
from pyfmu.physics.models import model_of
from pyfmu.physics.silicon import REFERENCE_TEMPERATURE
from pyfmu.studies.checks import OPTIONS

TEMPS = (-40.0, -5.0, 25.0, 75.0, 125.0, 150.0, 175.0)
# Shares of the ratings. The default table ends at twice the current and at 75 % of the voltage.
_CURRENTS = (
    0.02,
    0.04,
    0.07,
    0.1,
    0.125,
    0.15,
    0.18,
    0.21,
    0.25,
    0.3,
    0.35,
    0.42,
    0.5,
    0.64,
    0.8,
    1,
    1.2,
    1.45,
    1.7,
    2,
)
_OVERLOADS = (2.4, 2.9, 3.5, 4.2, 5)
_VOLTAGES = (0.05, 0.07, 0.09, 0.115, 0.14, 1 / 6, 0.19, 0.22, 0.25, 0.275, 0.3, *(k / 24 for k in range(8, 19)))
_OVERVOLTAGES = (0.8, 0.85, 0.9, 0.95, 1, 1.1)


def rated_current(device: Device) -> float:
    assert device.switch
    return device.ratings.current or 10 * float(model_of(device.switch).small_current(device.switch))


def rated_voltage(device: Device) -> float:
    assert device.switch
    breakdown = model_of(device.switch).breakdown_voltage(device.switch, REFERENCE_TEMPERATURE)
    return device.ratings.voltage or 0.75 * float(breakdown)


def currents_up_to(device: Device, peak: float) -> Array:
    """The usual nodes, as far as the first that reaches both `peak` and the rated current."""
    rated = rated_current(device)
    nodes: Array = np.array(_CURRENTS + _OVERLOADS) * rated
    if peak > nodes[-1]:
        raise InputError(f"a current of {peak:g} A is above {_OVERLOADS[-1]} times the {rated:g} A of {device.name}")
    return nodes[: np.searchsorted(nodes, max(peak, rated)) + 1]


def voltages_around(device: Device, low: float, high: float) -> Array:
    """The fewest usual nodes that enclose this range."""
    rated = rated_voltage(device)
    nodes: Array = np.round(np.array(_VOLTAGES + _OVERVOLTAGES) * rated, 1)
    if high > nodes[-1]:
        raise InputError(f"a bus voltage of {high:g} V is far above the {rated:g} V that {device.name} is rated for")
    return nodes[max(np.searchsorted(nodes, low, "right") - 1, 0) : np.searchsorted(nodes, high) + 1]


def chosen_axes(
    device: Device, currents: Iterable[float] | None, voltages: Iterable[float] | None, temps: Iterable[float] | None
) -> tuple[Array, Array, Array]:
    """Checked and sorted, with the currents above zero only."""
    if currents is None:
        currents = currents_up_to(device, 2 * rated_current(device))
    if voltages is None:
        voltages = voltages_around(device, *np.round(np.array([0.25, 0.75]) * rated_voltage(device), 1))
    loaded = _axis("current", [current for current in _listed(currents) if current != 0])
    if len(loaded) < 2:
        raise InputError("a loss table needs at least two currents above zero")
    return loaded, _axis("vdc", _listed(voltages)), _axis("temp", _listed(TEMPS if temps is None else temps))


def _listed(values: Iterable[float] | float) -> list[float]:
    return list(values) if isinstance(values, Iterable) else [values]


def _axis(name: str, values: list[float]) -> Array:
    if not values:
        raise InputError(f"the table's {name} axis has no values")
    return np.unique([OPTIONS[name].checked(value) for value in values])
