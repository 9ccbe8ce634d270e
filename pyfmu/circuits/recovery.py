"""The recovery circuit: a source behind a damped inductor carries a diode's current, then reverses."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from pyfmu.circuits.system import Groups, System, check_order, held, prefixed
from pyfmu.physics.declarations import Parameters, Variable, parameter
from pyfmu.physics.maths import Scalar, where
from pyfmu.physics.models import MODELS
from pyfmu.physics.storage import DEFAULT_ORDER

RAMP_TIME = 1e-9  # s


@dataclass(frozen=True, kw_only=True)
class RecoveryLoop(Parameters):
    """The source and inductor of a recovery test."""

    current: float = parameter(10.0, "A", 1e-6, 1e5, "Forward current at the start")
    voltage: float = parameter(100.0, "V", 0.1, 1e5, "Reverse voltage that the source ramps to")
    inductance: float = parameter(1e-6, "H", 1e-10, 1.0, "Inductance of the loop")
    damping_conductance: float = parameter(0.0, "S", 0, 1e3, "1 / the resistor across the inductance")


@dataclass(frozen=True)
class RecoveryCircuit(System):
    order: int = DEFAULT_ORDER
    kind: str = "diode"

    def __post_init__(self) -> None:
        check_order(self.order)

    @property
    def groups(self) -> dict[str, type[Parameters]]:
        return {"diode": MODELS[self.kind].PARAMETERS, "loop": RecoveryLoop}

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return (
            Variable("ramp_rate", "1/s", "Rate at which the source reverses: 1 / the ramp time, or 0"),
            Variable("temperature", "K", "Junction temperature", 298.15, 150.0, 600.0),
        )

    @cached_property
    def states(self) -> tuple[Variable, ...]:
        return (
            *prefixed("diode", MODELS[self.kind].state_variables(self.order)),
            Variable("loop.i_inductor", "A", "Inductor current"),
            Variable("loop.v_forward", "V", "Source voltage before the ramp"),
            Variable("loop.reversal", "1", "Progress of the ramp, from 0 to 1"),
        )

    @cached_property
    def outputs(self) -> tuple[Variable, ...]:
        return (
            Variable("v_diode", "V", "Diode voltage, anode to cathode"),
            Variable("i_diode", "A", "Diode current"),
            Variable("heat_diode", "W", "Power dissipated in the diode"),
        )

    def evaluate(
        self, p: Groups, x: Sequence[Scalar], u: Sequence[Scalar], settling: Scalar
    ) -> tuple[list[Scalar], list[Scalar]]:
        ramp_rate, temperature = u
        *states, i_inductor, v_forward, reversal = x
        loop = p["loop"]
        source = v_forward - reversal * (v_forward + loop.voltage)
        # The diode's voltage is linear in its current, so the loop through the damping resistor has a closed form.
        unloaded = MODELS[self.kind].evaluate(p["diode"], states, 0.0, temperature)
        conductance = where(settling, 0.0, loop.damping_conductance)
        current = (i_inductor + conductance * (source - unloaded.voltage)) / (1 + conductance * unloaded.resistance)
        response = MODELS[self.kind].evaluate(p["diode"], states, current, temperature)
        rates = [
            *response.rates,
            held(settling, (source - response.voltage) / loop.inductance, i_inductor, loop.current),
            held(settling, 0.0, v_forward, response.voltage),
            held(settling, ramp_rate, reversal, 0.0),
        ]
        return rates, [response.voltage, current, response.heat]

    def guess(self, p: Groups, u: Sequence[Scalar]) -> list[Scalar]:
        current = p["loop"].current
        return [*MODELS[self.kind].steady_guess(p["diode"], self.order, current, 0.0, u[1]), current, 1.0, 0.0]

    def scales(self, p: Groups) -> list[Scalar]:
        return [*MODELS[self.kind].state_scales(p["diode"], self.order), 0.1 * p["loop"].current, 1.0, 1.0]
