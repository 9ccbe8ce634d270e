"""The search for a gate resistor as text, for the terminal and the report."""

from pyfmu.report import labels
from pyfmu.studies.gate_resistor import GateResistor

_RESISTORS = {"both": "gate resistor", "turn-on": "turn-on resistor", "turn-off": "turn-off resistor"}
_SHOWN: tuple[str, ...] = ("overshoot_switch_V", "overshoot_diode_V", "dv_dt_on_V_per_s", "dv_dt_off_V_per_s")
_SHOWN += ("e_on_J", "e_off_J", "e_rec_J", "e_total_J")


def resistor(found: GateResistor) -> str:
    return _RESISTORS[found.searched]


def conditions(found: GateResistor) -> str:
    return ", ".join(
        f"{labels.label(key).symbol} = {' / '.join(labels.shown(key, value) for value in values)}"
        for key, values in found.conditions.items()
    )


def verdict(found: GateResistor) -> str:
    def limits(values: dict[str, float]) -> str:
        return " and ".join(f"{labels.label(key).symbol} ≤ {labels.shown(key, value)}" for key, value in values.items())

    if found.rg is None:
        tried = f"{found.points[0]['rg_ohm']:g} to {found.points[-1]['rg_ohm']:g} Ω"
        least = {key: min(point[key] for point in found.points if point["ok"]) for key in found.limits}
        reached = "the lowest values, each on its own, are"
        return f"No {resistor(found)} from {tried} keeps {limits(found.limits)}; {reached} {labels.summary(least)}"
    spans = " and ".join(f"{low:g} to {high:g} Ω" for low, high in found.ranges)
    return f"The smallest {resistor(found)} that keeps {limits(found.limits)} is {found.rg:g} Ω. That holds for {spans}"


def figures(found: GateResistor) -> list[list[str]]:
    return labels.rows({key: found.figures[key] for key in _SHOWN if key in found.figures})
