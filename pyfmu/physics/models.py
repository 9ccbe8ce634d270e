"""The kinds of semiconductor. Each is a module, and the modules of a role have the same functions.

All have `PARAMETERS`, `state_variables`, `state_scales`, `small_current`, `evaluate`, `steady_guess`,
`breakdown_voltage` and `settling_time`. Diodes add `capacitance`. Switches add `threshold`, `channel_current`,
`gate_resistance`, `gate_emitter_capacitance`, `miller_capacitance` and `capacitances`.
"""

from typing import Any, TypeAlias

from pyfmu.physics import body_diode, diode, igbt, mosfet, schottky
from pyfmu.physics.declarations import Parameters

Switch: TypeAlias = igbt.Igbt | mosfet.Mosfet
Freewheel: TypeAlias = diode.Diode | schottky.Schottky | body_diode.BodyDiode

MODELS: dict[str, Any] = {
    "igbt": igbt,
    "mosfet": mosfet,
    "diode": diode,
    "schottky": schottky,
    "body_diode": body_diode,
}
SWITCHES = ("igbt", "mosfet")
TITLES = {
    "igbt": "IGBT",
    "mosfet": "MOSFET",
    "diode": "PiN diode",
    "schottky": "Schottky diode",
    "body_diode": "body diode",
}
_KINDS = {model.PARAMETERS: kind for kind, model in MODELS.items()}


def kind_of(p: Parameters) -> str:
    return _KINDS[type(p)]


def model_of(p: Parameters) -> Any:
    return MODELS[kind_of(p)]
