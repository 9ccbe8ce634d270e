"""The parts of a device, each with its values and a name that is safe in any format."""

import re
import unicodedata
from dataclasses import dataclass, replace

from pyfmu.circuits.cell import cell_parameters
from pyfmu.circuits.parts import DiodePart, HeatPart, IgbtPart, WiringPart
from pyfmu.circuits.system import Groups, System, prefixed
from pyfmu.devices.device import Device
from pyfmu.errors import InputError
from pyfmu.physics.declarations import Variable
from pyfmu.physics.diode import Diode

_LONGEST_STEM = 60


@dataclass(frozen=True)
class Component:
    identifier: str
    """Valid in C and as a file name."""
    description: str
    system: System
    values: Groups
    """The parameter sets that differ from the declared defaults."""

    @property
    def parameters(self) -> tuple[Variable, ...]:
        """In the system's order, with this component's values as their defaults."""
        variables: list[Variable] = []
        for group, kind in self.system.groups.items():
            values = self.values.get(group, kind()).values()
            own = [replace(variable, default=value) for variable, value in zip(kind.declared(), values, strict=True)]
            variables += prefixed(group, own) if group == "start" else own
        return tuple(variables)


def identifier(name: str) -> str:
    """`name` in ASCII letters, digits and underscores, with a letter first."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall("[A-Za-z0-9]+", plain))[:_LONGEST_STEM] or "device"
    return stem if stem[0].isalpha() else f"device_{stem}"


def components(device: Device, order: int) -> list[Component]:
    """The parts that `device` has. A switch comes with the wiring of its chopper cell."""
    found = []

    def add(suffix: str, title: str, system: System, values: Groups) -> None:
        found.append(Component(f"{identifier(device.name)}_{suffix}", f"{title} of {device.name}", system, values))

    if device.igbt:
        add("igbt", "IGBT", IgbtPart(order), {"switch": device.igbt})
    if device.diode:
        add("diode", "PiN diode", DiodePart(order), {"diode": device.diode})
    if device.igbt:
        cell = cell_parameters(replace(device, diode=device.diode or Diode()))
        add("wiring", "Chopper cell with the package", WiringPart(), {"wiring": cell["wiring"]})
    if device.igbt and device.switch_heat:
        add("switch_heat", "Heat path of the switch", HeatPart(), {"ladder": device.switch_heat.ladder()})
    if device.diode and device.diode_heat:
        add("diode_heat", "Heat path of the diode", HeatPart(), {"ladder": device.diode_heat.ladder()})
    if not found:
        raise InputError(f"{device.name} has neither a switch nor a diode to export")
    return found
