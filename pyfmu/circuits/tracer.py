"""A curve tracer: one device on a load line, whose steady state is one point of its static curves."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyfmu.circuits.system import Groups, System, check_order
from pyfmu.physics.declarations import Parameters, Variable
from pyfmu.physics.maths import Scalar
from pyfmu.physics.models import MODELS, SWITCHES
from pyfmu.physics.storage import DEFAULT_ORDER

_LAG = 1e-6  # s; of the source. It only shapes the way to the steady state.
_GATE_CONDUCTANCE = 1.0  # S
_CURRENT = Variable("current", "A", "Current of the device")


@dataclass(frozen=True)
class Tracer(System):
    """The load line runs through the point (`voltage`, `current`). A zero conductance forces that current."""

    kind: str = "igbt"
    order: int = DEFAULT_ORDER

    def __post_init__(self) -> None:
        check_order(self.order)

    @property
    def groups(self) -> dict[str, type[Parameters]]:
        return {"part": MODELS[self.kind].PARAMETERS}

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return (
            Variable("voltage", "V", "Voltage of a point on the load line"),
            Variable("current", "A", "Current of that point"),
            Variable("conductance", "S", "Slope of the load line"),
            Variable("v_gate", "V", "Gate voltage"),
            Variable("temperature", "K", "Junction temperature"),
        )

    @property
    def states(self) -> tuple[Variable, ...]:
        return *MODELS[self.kind].state_variables(self.order), _CURRENT

    @property
    def outputs(self) -> tuple[Variable, ...]:
        return Variable("voltage", "V", "Voltage of the device"), _CURRENT

    def evaluate(
        self, p: Groups, x: Sequence[Scalar], u: Sequence[Scalar], settling: Scalar
    ) -> tuple[list[Scalar], list[Scalar]]:
        (*states, current), (voltage, aim, conductance, v_gate, temperature) = x, u
        if self.kind in SWITCHES:
            unloaded = MODELS[self.kind].evaluate(p["part"], states, current, 0.0, temperature)
            gate_current = _GATE_CONDUCTANCE * (v_gate - unloaded.gate_voltage)
            response = MODELS[self.kind].evaluate(p["part"], states, current, gate_current, temperature)
        else:
            response = MODELS[self.kind].evaluate(p["part"], states, current, temperature)
        source_rate = (aim + conductance * (voltage - response.voltage) - current) / _LAG
        return [*response.rates, source_rate], [response.voltage, current]

    def guess(self, p: Groups, u: Sequence[Scalar]) -> list[Scalar]:
        _, current, _, v_gate, temperature = u
        if self.kind in SWITCHES:
            return [*MODELS[self.kind].steady_guess(p["part"], self.order, current, v_gate, 0.0, temperature), current]
        return [*MODELS[self.kind].steady_guess(p["part"], self.order, current, 0.0, temperature), current]

    def scales(self, p: Groups) -> list[Scalar]:
        return [*MODELS[self.kind].state_scales(p["part"], self.order), 1.0]
