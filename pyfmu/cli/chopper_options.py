"""The options of a double-pulse test, for `dpt` and `sweep`."""

from argparse import ArgumentParser, Namespace
from typing import Any

from pyfmu.circuits.figures import WINDOWS
from pyfmu.cli import options
from pyfmu.devices.device import SHORTHANDS
from pyfmu.errors import InputError
from pyfmu.physics.bridge import BridgeWiring
from pyfmu.quantities import format_quantity, parse_quantity
from pyfmu.studies.bench import CELLS
from pyfmu.text import suggestion

_WIRING = {variable.name: variable for variable in BridgeWiring.declared()}
_WIRING_FLAGS = (
    "gate_inductance",
    "emitter_inductance",
    "snubber_capacitance",
    "snubber_resistance",
    "load_inductance",
    "load_resistance",
    "load_capacitance",
)
_PASSED = (
    *("vdc", "current", *SHORTHANDS, "temp", "diode", "cell"),
    *("engine", "order", "self_heating", "windows", "off_time", "on_time", "tolerance"),
)


def configure(parser: ArgumentParser, *, many: bool, one_drive: bool = False) -> None:
    """With `many`, the conditions take lists; `one_drive` excepts gate drive and stray inductance."""
    options.add_device(parser)
    parser.add_argument("--diode", metavar="DEVICE", help="take the freewheeling diode from another device")

    lists = "Each takes a list a,b,c or a range start:stop:count; every combination is run."
    lists = lists.replace("Each takes", "--vdc, --current and --temp each take") if one_drive else lists
    group = parser.add_argument_group("conditions", lists if many else "Numbers may be written 60n, 60nH or 6e-8.")
    options.add_quantity(group, "--vdc", "V", "bus voltage", many=many, required=True)
    options.add_quantity(group, "--current", "A", "load current", many=many, required=True)
    for name, key in SHORTHANDS.items():
        options.add_quantity(group, _flag(name), _WIRING[key].unit, _meaning(key), many=many and not one_drive)
    options.add_quantity(group, "--temp", "degC", "coolant and starting junction temperature (default 25)", many=many)

    group = parser.add_argument_group("wiring")
    meaning = "a switch and a diode (the default), or both switches with the module's terminals and baseplate"
    group.add_argument("--cell", type=str.lower, choices=list(CELLS), help=meaning)
    for key in _WIRING_FLAGS:
        options.add_quantity(group, _flag(key), _WIRING[key].unit, _meaning(key))
    others = ", ".join(key for key in _WIRING if key not in (*_WIRING_FLAGS, *SHORTHANDS.values()))
    group.add_argument(
        "--wiring",
        type=options.converter(_setting),
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=f"any other wiring parameter; may be repeated: {others}",
    )

    group = parser.add_argument_group("simulation")
    options.add_engine(group)
    options.add_order(group)
    group.add_argument("--isothermal", dest="self_heating", action="store_false", help="hold the junctions at --temp")
    group.add_argument("--windows", type=str.lower, choices=WINDOWS, help="limits of the energies (default iec)")
    options.add_quantity(group, "--off-time", "s", "time from the turn-off command to the turn-on command")
    options.add_quantity(group, "--on-time", "s", "time simulated after the turn-on command")
    options.add_quantity(group, "--tolerance", "1", "relative error allowed in a step")
    options.add_out(parser)


def keywords(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of `double_pulse` or `sweep`."""
    wiring = options.given(arguments, _WIRING_FLAGS)
    taken = {SHORTHANDS[name] for name in options.given(arguments, SHORTHANDS)}
    for key, value in arguments.wiring:
        if key in wiring or key in taken:
            raise InputError(f"--wiring sets {key}, which another option sets too")
        wiring[key] = value
    return options.given(arguments, _PASSED) | {"wiring": wiring}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _meaning(key: str) -> str:
    variable = _WIRING[key]
    default = "as --rg" if key == "gate_resistance_off" else format_quantity(variable.default, variable.unit)
    if key in SHORTHANDS.values():
        default += ", or the device's"
    first, _, rest = variable.description.partition(" ")
    return f"{first if first.isupper() else first.lower()} {rest} (default {default})"


def _setting(text: str) -> tuple[str, float]:
    key, equals, value = text.partition("=")
    key = key.strip().lower().replace("-", "_")
    if not equals:
        raise InputError(f"{text!r} is not KEY=VALUE")
    if key not in _WIRING:
        raise InputError(f"unknown key {key!r}; {suggestion(key, _WIRING)}")
    return key, parse_quantity(value, _WIRING[key].unit)
