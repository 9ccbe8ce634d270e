"""The chopper cell as one system: switch, freewheeling diode, wiring and, with self-heating, two heat paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pyfmu.circuits.system import Groups, System, check_order, held, prefixed
from pyfmu.physics import heat, wiring
from pyfmu.physics.declarations import Parameters, Variable
from pyfmu.physics.maths import Scalar, where
from pyfmu.physics.models import MODELS, kind_of
from pyfmu.physics.storage import DEFAULT_ORDER

GATE = Variable("gate", "1", "Gate command: 1 for on, 0 for off", 0.0, 0.0, 1.0)
BUS_VOLTAGE = Variable("v_bus", "V", "Bus voltage", 600.0, 0.0, 1e5)
LOAD_CURRENT = Variable("i_load", "A", "Load current; for an inductor, its value at the start", 100.0, 0.0, 1e5)
COOLANT = Variable("t_coolant", "K", "Coolant temperature; everything starts at it", 298.15, 150.0, 600.0)


@dataclass(frozen=True)
class Chopper(System):
    order: int = DEFAULT_ORDER
    self_heating: bool = True
    switch: str = "igbt"
    freewheel: str = "diode"

    def __post_init__(self) -> None:
        check_order(self.order)

    @classmethod
    def around(cls, p: Groups, order: int = DEFAULT_ORDER, self_heating: bool = True) -> "Chopper":
        """The cell that takes these parameters."""
        return cls(order, self_heating, kind_of(p["switch"]), kind_of(p["diode"]))

    @property
    def groups(self) -> dict[str, type[Parameters]]:
        electrical: dict[str, type[Parameters]] = {
            "switch": self._switch.PARAMETERS,
            "diode": self._diode.PARAMETERS,
            "wiring": wiring.Wiring,
        }
        return electrical | dict.fromkeys(self._heat_paths, heat.Ladder)

    @property
    def inputs(self) -> tuple[Variable, ...]:
        return GATE, BUS_VOLTAGE, LOAD_CURRENT, COOLANT

    @cached_property
    def states(self) -> tuple[Variable, ...]:
        return tuple(variable for name, part in self._parts.items() for variable in prefixed(name, part))

    @cached_property
    def outputs(self) -> tuple[Variable, ...]:
        return (
            Variable("v_switch", "V", "Collector-emitter or drain-source voltage"),
            Variable("i_switch", "A", "Collector or drain current"),
            Variable("v_gate", "V", "Gate voltage at the terminals"),
            Variable("i_gate", "A", "Gate current"),
            Variable("v_diode", "V", "Diode voltage, anode to cathode"),
            Variable("i_diode", "A", "Diode current"),
            Variable("heat_switch", "W", "Power dissipated in the switch"),
            Variable("heat_diode", "W", "Power dissipated in the diode"),
            Variable("t_j_switch", "K", "Junction temperature of the switch"),
            Variable("t_j_diode", "K", "Junction temperature of the diode"),
        )

    @property
    def _switch(self) -> Any:
        return MODELS[self.switch]

    @property
    def _diode(self) -> Any:
        return MODELS[self.freewheel]

    @property
    def _heat_paths(self) -> tuple[str, ...]:
        return ("switch_heat", "diode_heat") if self.self_heating else ()

    @cached_property
    def _parts(self) -> dict[str, tuple[Variable, ...]]:
        return {
            "switch": self._switch.state_variables(self.order),
            "diode": self._diode.state_variables(self.order),
            "wiring": wiring.STATES,
            **dict.fromkeys(self._heat_paths, heat.STATES),
        }

    def evaluate(
        self, p: Groups, x: Sequence[Scalar], u: Sequence[Scalar], settling: Scalar
    ) -> tuple[list[Scalar], list[Scalar]]:
        command, v_bus, i_load, coolant = u
        values = iter(x)
        state = {name: [next(values) for _ in part] for name, part in self._parts.items()}
        t_switch, t_diode = [state[path][0] for path in self._heat_paths] or (coolant, coolant)

        i = wiring.currents(state["wiring"], i_load)
        switch = self._switch.evaluate(p["switch"], state["switch"], i.switch, i.gate, t_switch)
        freewheel = self._diode.evaluate(p["diode"], state["diode"], i.diode, t_diode)
        v = wiring.Voltages(switch.voltage, switch.gate_voltage, freewheel.voltage)
        *circuit, load_rate = wiring.rates(p["wiring"], state["wiring"], v, command, v_bus, i_load)

        rates = [*switch.rates, *freewheel.rates, *circuit, held(settling, load_rate, state["wiring"][-1], 0.0)]
        for path, power in zip(self._heat_paths, (switch.heat, freewheel.heat), strict=False):
            warming = heat.evaluate(p[path], state[path], power, coolant).rates
            rates += [held(settling, rate, node, coolant) for rate, node in zip(warming, state[path], strict=True)]
        return rates, [
            v.switch,
            i.switch,
            v.gate,
            i.gate,
            v.diode,
            i.diode,
            switch.heat,
            freewheel.heat,
            t_switch,
            t_diode,
        ]

    def guess(self, p: Groups, u: Sequence[Scalar]) -> list[Scalar]:
        command, v_bus, i_load, coolant = u
        on = command > 0.5
        v_gate = where(on, p["wiring"].gate_voltage_on, p["wiring"].gate_voltage_off)
        return [
            *self._switch.steady_guess(
                p["switch"], self.order, where(on, i_load, 0.0), v_gate, where(on, 0.0, v_bus), coolant
            ),
            *self._diode.steady_guess(p["diode"], self.order, where(on, 0.0, i_load), where(on, v_bus, 0.0), coolant),
            *wiring.steady_guess(p["wiring"], command, v_bus, i_load, where(on, -v_bus, 0.0)),
            *[coolant] * (heat.NODES * len(self._heat_paths)),
        ]

    def scales(self, p: Groups) -> list[Scalar]:
        return [
            *self._switch.state_scales(p["switch"], self.order),
            *self._diode.state_scales(p["diode"], self.order),
            *wiring.state_scales(self._switch.small_current(p["switch"])),
            *heat.SCALES * len(self._heat_paths),
        ]
