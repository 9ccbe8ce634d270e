"""The chopper cell as an SSP 1.0 package of native FMUs: wiring, switch, diode and their heat paths."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from pyfmu import __version__
from pyfmu.circuits.chopper import COOLANT
from pyfmu.circuits.parts import ENERGY, HEAT, I_DIODE, T_JUNCTION, V_DIODE, V_GATE, V_SWITCH
from pyfmu.devices.device import Device
from pyfmu.errors import InputError
from pyfmu.export.components import Component, components, identifier, usual_wiring
from pyfmu.export.native.archive import Setting, build
from pyfmu.export.native.binaries import cross_targets
from pyfmu.export.native.cell import operating_point
from pyfmu.export.native.description import serialised
from pyfmu.export.units import base_powers
from pyfmu.export.zip_file import zipped
from pyfmu.files import write_file
from pyfmu.physics.declarations import Variable
from pyfmu.physics.models import model_of
from pyfmu.physics.storage import DEFAULT_ORDER
from pyfmu.physics.wiring import damping_resistance

_NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
}
# No name starts with another, as FMPy assigns parameters by prefix.
_RENAMED = {"switch_heat": "path_switch", "diode_heat": "path_diode"}
_DEVICES = ("switch", "diode")
_MARGIN = 0.15
_STOP_TIME = "5e-6"


def export(device: Device, out: Path, order: int = DEFAULT_ORDER, platforms: Iterable[str] = ()) -> list[Path]:
    """Write NAME.ssp, with binaries for this machine and for `platforms`."""
    if not (device.switch and device.freewheel()):
        raise InputError(f"an SSP system needs a switch and a diode in one device file, which {device.name} lacks")
    targets, point = cross_targets(platforms), operating_point(device)
    elements = _elements(device, order, point["v_bus"])
    step = safe_step(device, order)
    starts = point | {I_DIODE.name: point["i_load"], V_SWITCH.name: point["v_bus"]}
    setting = Setting(starts, {"stopTime": _STOP_TIME, "stepSize": repr(step)}, step)
    files = {f"resources/{part.identifier}.fmu": build(part, setting, targets)[2] for part in elements.values()}
    name = identifier(device.name)
    files["SystemStructure.ssd"] = serialised(_structure(name, elements, step))
    return [write_file(Path(out, f"{name}.ssp"), zipped(files))]


def safe_step(device: Device, order: int = DEFAULT_ORDER) -> float:
    """The step for a master that steps all FMUs at once, rounded down to 1, 2 or 5.

    Such a master delays each loop by one step. That cancels the power loop's damping once the step reaches L/R or RC
    of its damping resistor, and upsets the gate loop at its L/R. The step keeps a margin to all three.
    """
    v_bus, wiring = operating_point(device)["v_bus"], usual_wiring(device)
    elements, resistance = _elements(device, order, v_bus), damping_resistance(wiring)
    times = [wiring.bus_inductance / resistance]
    times += [resistance * _blocking_capacitance(elements[name], v_bus) for name in _DEVICES]
    switch = elements["switch"].values["switch"]
    if inner := model_of(switch).gate_resistance(switch):
        times.append(wiring.gate_inductance / inner)
    limit = _MARGIN * min(times)
    exponent = math.floor(math.log10(limit))
    return max(step for digit in (0.5, 1, 2, 5) if (step := float(f"{digit}e{exponent}")) <= limit)


def _blocking_capacitance(part: Component, voltage: float) -> float:
    """From how far a small charge moves the voltage. A device's first input is its current, its first output that."""
    system, charge = part.system, 1e-13
    p = {**part.values, "start": system.groups["start"](blocked_voltage=voltage)}  # type: ignore[call-arg]
    idle = [variable.default for variable in system.inputs]
    x = system.guess(p, idle)
    (rest, before), (driven, _) = system.evaluate(p, x, idle, 0.0), system.evaluate(p, x, [1.0, *idle[1:]], 0.0)
    moved = [state + charge * (fast - slow) for state, fast, slow in zip(x, driven, rest, strict=True)]
    return float(charge / abs(system.evaluate(p, moved, idle, 0.0)[1][0] - before[0]))


def _elements(device: Device, order: int, v_bus: float) -> dict[str, Component]:
    """Each FMU holds the off-state as its own start, because not every master passes values while initialising."""
    elements = {_RENAMED.get(role, role): part for role, part in components(device, order).items()}
    switch = elements["switch"]
    start = replace(switch.values["start"], blocked_voltage=v_bus)
    return elements | {"switch": replace(switch, values={**switch.values, "start": start})}


def _structure(name: str, elements: Mapping[str, Component], step: float) -> Element:
    root = Element("ssd:SystemStructureDescription", _NAMESPACES, version="1.0", name=name)
    root.set("description", f"Chopper cell. Use a communication step of {step:g} s or less.")
    root.set("generationTool", f"pyfmu-power {__version__}")
    system = SubElement(root, "ssd:System", name=name)
    outer, listed, connections = (SubElement(system, f"ssd:{tag}") for tag in ("Connectors", "Elements", "Connections"))
    links = _links(elements)
    declared: dict[tuple[str, str], tuple[str, Variable]] = {}
    for start, start_name, end, end_name in links:
        part, inner = (elements[start], start_name) if start else (elements[end], end_name)
        variable = next(each for each in (*part.system.inputs, *part.system.outputs) if each.name == inner)
        declared[start, start_name] = "output" if start else "input", variable
        declared[end, end_name] = "input" if end else "output", variable
        ends = {"startElement": start, "startConnector": start_name, "endElement": end, "endConnector": end_name}
        SubElement(connections, "ssd:Connection", {key: value for key, value in ends.items() if value})

    holders = {"": outer}
    for element, part in elements.items():
        attributes = {"type": "application/x-fmu-sharedlibrary", "source": f"resources/{part.identifier}.fmu"}
        component = SubElement(listed, "ssd:Component", attributes, name=element, implementation="CoSimulation")
        holders[element] = SubElement(component, "ssd:Connectors")
    for (element, connector), (kind, variable) in declared.items():
        added = SubElement(holders[element], "ssd:Connector", name=connector, kind=kind)
        added.set("description", variable.description)
        SubElement(added, "ssc:Real", unit=variable.unit)

    units = SubElement(root, "ssd:Units")
    for unit in sorted({variable.unit for _, variable in declared.values()}):
        powers = {base: str(power) for base, power in base_powers(unit).items()}
        SubElement(SubElement(units, "ssc:Unit", name=unit), "ssc:BaseUnit", powers)
    SubElement(root, "ssd:DefaultExperiment", startTime="0", stopTime=_STOP_TIME)
    return root


def _links(elements: Mapping[str, Component]) -> list[tuple[str, str, str, str]]:
    """Element and connector of each connection's start and end. The element "" is the system itself."""
    wiring = elements["wiring"].system
    voltages = {variable.name for variable in (V_SWITCH, V_GATE, V_DIODE)}
    links = [("", each.name, "wiring", each.name) for each in wiring.inputs if each.name not in voltages]
    for name in _DEVICES:
        device, path = elements[name].system, f"path_{name}"
        for start, end, shared in (
            ("wiring", name, [each.name for each in wiring.outputs if each in device.inputs]),
            (name, "wiring", [each.name for each in device.outputs if each in wiring.inputs]),
        ):
            links += [(start, signal, target, signal) for signal in shared for target in (end, "")]
        links += [(name, HEAT.name, "", f"heat_{name}"), (name, ENERGY.name, "", f"energy_{name}")]
        if path in elements:
            links += [(name, HEAT.name, path, HEAT.name), ("", COOLANT.name, path, COOLANT.name)]
            links += [(path, T_JUNCTION.name, name, T_JUNCTION.name), (path, T_JUNCTION.name, "", f"t_j_{name}")]
        else:
            links.append(("", COOLANT.name, name, T_JUNCTION.name))
    return links
