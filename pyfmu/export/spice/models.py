"""What the generator must know of each kind of semiconductor. A new kind needs one function here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pyfmu.physics import diode, igbt
from pyfmu.physics.declarations import Variable
from pyfmu.physics.maths import Scalar, maximum, minimum, where

_CURRENT_DENSITY = 1e6  # A/m², a typical rating
_FIELD = 3e6  # V/m; a typical bus voltage over the base width
_GATE_DRIVE = 15.0  # V
_KNEE, _SLOPE = 0.6, 1.0  # V; a rough forward voltage is the knee, plus the slope at the typical current
_LEAK = 1e-8  # 1/V, of the typical current
_CHANNEL_SHARE = 0.7  # of an IGBT's current


class Port(NamedTuple):
    """A current flows in at `pin` and out at the model's last pin. The equations give the voltage between them."""

    pin: str
    typical_current: float
    on_voltage: float
    off_voltage: float


@dataclass(frozen=True)
class Model:
    ports: tuple[Port, ...]
    common_pin: str
    states: tuple[Variable, ...]
    scales: list[float]
    evaluate: Callable[[Sequence[Scalar], Sequence[Scalar], Scalar], list[Scalar]]
    """From states, port currents and temperature to the rates, then the port voltages, then the heat."""
    sketch: Callable[[Sequence[Scalar], Scalar], list[Scalar]]
    """From port voltages and temperature to rough, piecewise linear port currents."""
    guess: Callable[[Sequence[Scalar], Sequence[Scalar], Scalar], list[Scalar]]
    """From port voltages, sketched currents and temperature to states near the steady state."""


def igbt_model(p: igbt.Igbt, order: int) -> Model:
    current = _CURRENT_DENSITY * p.area

    def evaluate(states: Sequence[Scalar], currents: Sequence[Scalar], temperature: Scalar) -> list[Scalar]:
        response = igbt.evaluate(p, states, currents[0], currents[1], temperature)
        return [*response.rates, response.voltage, response.gate_voltage, response.heat]

    def sketch(voltages: Sequence[Scalar], temperature: Scalar) -> list[Scalar]:
        collector, gate = voltages
        channel = igbt.channel_current(p, gate, 0.1, temperature) / (0.1 * _CHANNEL_SHARE)
        conductance = channel / (1 + channel * (_SLOPE / current))
        return [conductance * maximum(collector - _KNEE, 0.0) + _LEAK * current * collector, _LEAK * gate]

    def guess(voltages: Sequence[Scalar], currents: Sequence[Scalar], temperature: Scalar) -> list[Scalar]:
        collector, gate = voltages
        blocked = maximum(collector - _KNEE, 0.0)
        most = igbt.channel_current(p, gate, blocked, temperature) / _CHANNEL_SHARE
        carried = maximum(minimum(currents[0], most), 0.0)
        on = igbt.steady_guess(p, order, carried, gate, blocked, temperature)
        off = igbt.steady_guess(p, order, 0.0, gate, blocked, temperature)
        # A saturated channel holds the voltage as if it were off.
        saturated = currents[0] > 0.9 * most
        return [
            where(saturated, b, a) if state.name == "v_blocking" else a
            for state, a, b in zip(igbt.state_variables(order), on, off, strict=True)
        ]

    ports = Port("collector", current, 2.0, _FIELD * p.base_width), Port("gate", 1.0, _GATE_DRIVE, -_GATE_DRIVE)
    return Model(ports, "emitter", igbt.state_variables(order), igbt.state_scales(p, order), evaluate, sketch, guess)


def diode_model(p: diode.Diode, order: int) -> Model:
    current = _CURRENT_DENSITY * p.area

    def evaluate(states: Sequence[Scalar], currents: Sequence[Scalar], temperature: Scalar) -> list[Scalar]:
        response = diode.evaluate(p, states, currents[0], temperature)
        return [*response.rates, response.voltage, response.heat]

    def sketch(voltages: Sequence[Scalar], temperature: Scalar) -> list[Scalar]:
        return [current * (maximum(voltages[0] - _KNEE, 0.0) / _SLOPE + _LEAK * voltages[0])]

    def guess(voltages: Sequence[Scalar], currents: Sequence[Scalar], temperature: Scalar) -> list[Scalar]:
        return diode.steady_guess(p, order, currents[0], maximum(-voltages[0], 0.0), temperature)

    ports = (Port("anode", current, _KNEE + _SLOPE, -_FIELD * p.base_width),)
    return Model(ports, "cathode", diode.state_variables(order), diode.state_scales(p, order), evaluate, sketch, guess)
