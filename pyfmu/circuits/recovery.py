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
RAMP_RATE = Variable("ramp_rate", "1/s", "Rate at which the source reverses: 1 / the ramp time, or 0")
LOOP_STATES = (
    Variable("loop.i_inductor", "A", "Inductor current"),
    Variable("loop.v_forward", "V", "Source voltage before the ramp"),
    Variable("loop.reversal", "1", "Progress of the ramp, from 0 to 1"),
)


@dataclass(frozen=True, kw_only=True)
class RecoveryLoop(Parameters):
    """The source and inductor of a recovery test."""

    current: float = parameter(10.0, "A", 1e-6, 1e5, "Forward current at the start")
    voltage: float = parameter(100.0, "V", 0.1, 1e5, "Reverse voltage that the source ramps to")
    inductance: float = parameter(1e-6, "H", 1e-10, 1.0, "Inductance of the loop")
    damping_conductance: float = parameter(0.0, "S", 0, 1e3, "1 / the resistor across the inductance")


def source_voltage(loop: RecoveryLoop, states: Sequence[Scalar]) -> Scalar:
    _, v_forward, reversal = states
    return v_forward - reversal * (v_forward + loop.voltage)


def loop_rates(
    loop: RecoveryLoop, states: Sequence[Scalar], v_diode: Scalar, ramp_rate: Scalar, settling: Scalar
) -> list[Scalar]:
    rates = (source_voltage(loop, states) - v_diode) / loop.inductance, 0.0, ramp_rate
    return [held(settling, *each) for each in zip(rates, states, (loop.current, v_diode, 0.0), strict=True)]


def loop_scales(loop: RecoveryLoop) -> list[Scalar]:
    return [0.1 * loop.current, 1.0, 1.0]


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
        return RAMP_RATE, Variable("temperature", "K", "Junction temperature", 298.15, 150.0, 600.0)

    @cached_property
    def states(self) -> tuple[Variable, ...]:
        return *prefixed("diode", MODELS[self.kind].state_variables(self.order)), *LOOP_STATES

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
        loop, states, own = p["loop"], x[: -len(LOOP_STATES)], x[-len(LOOP_STATES) :]
        i_inductor, source = own[0], source_voltage(loop, own)
        # The diode's voltage is linear in its current, so the loop through the damping resistor has a closed form.
        unloaded = MODELS[self.kind].evaluate(p["diode"], states, 0.0, temperature)
        conductance = where(settling, 0.0, loop.damping_conductance)
        current = (i_inductor + conductance * (source - unloaded.voltage)) / (1 + conductance * unloaded.resistance)
        response = MODELS[self.kind].evaluate(p["diode"], states, current, temperature)
        rates = [*response.rates, *loop_rates(loop, own, response.voltage, ramp_rate, settling)]
        return rates, [response.voltage, current, response.heat]

    def guess(self, p: Groups, u: Sequence[Scalar]) -> list[Scalar]:
        current = p["loop"].current
        return [*MODELS[self.kind].steady_guess(p["diode"], self.order, current, 0.0, u[1]), current, 1.0, 0.0]

    def scales(self, p: Groups) -> list[Scalar]:
        return [*MODELS[self.kind].state_scales(p["diode"], self.order), *loop_scales(p["loop"])]
