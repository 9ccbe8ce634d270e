"""A device: everything that one device file holds."""

from dataclasses import dataclass, field

from pyfmu.devices.heat_path import HeatPath
from pyfmu.physics.declarations import Parameters, parameter
from pyfmu.physics.diode import Diode
from pyfmu.physics.igbt import Igbt


@dataclass(frozen=True, kw_only=True)
class Ratings(Parameters):
    """The datasheet's ratings."""

    voltage: float = parameter(0.0, "V", 0, 1e5, "Rated blocking voltage; 0 if unknown")
    current: float = parameter(0.0, "A", 0, 1e5, "Rated continuous current; 0 if unknown")


@dataclass(frozen=True, kw_only=True)
class Package(Parameters):
    """The wiring that belongs to the package. It adds to the circuit's."""

    loop_inductance: float = parameter(0.0, "H", 0, 1e-6, "Inductance that the package adds to the power loop")
    gate_inductance: float = parameter(0.0, "H", 0, 1e-6, "Inductance that the package adds to the gate loop")
    emitter_inductance: float = parameter(0.0, "H", 0, 1e-6, "Inductance common to the power and gate loops")


@dataclass(frozen=True, kw_only=True)
class Device:
    """A switch, a diode or both. Change one with `dataclasses.replace`."""

    name: str
    description: str = ""
    source: str = ""
    """Where the values come from, and which are assumed."""
    ratings: Ratings = field(default_factory=Ratings)
    igbt: Igbt | None = None
    diode: Diode | None = None
    switch_heat: HeatPath | None = None
    """Without a heat path, the junction stays at the given temperature."""
    diode_heat: HeatPath | None = None
    package: Package = field(default_factory=Package)
