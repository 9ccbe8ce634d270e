"""The options that say which circuit a loss table is for."""

from argparse import ArgumentParser, Namespace
from typing import Any

from pyfmu.cli import options
from pyfmu.devices.device import SHORTHANDS
from pyfmu.errors import InputError
from pyfmu.physics.wiring import Wiring
from pyfmu.quantities import parse_quantity
from pyfmu.text import suggestion

_WIRING = {variable.name: variable for variable in Wiring.declared()}


def configure(parser: ArgumentParser, *, report: bool = True) -> None:
    group = parser.add_argument_group("gate drive and wiring", "As for dpt; the defaults are the device's.")
    group.add_argument("--diode", metavar="DEVICE", help="take the freewheeling diode from another device")
    for name, key in SHORTHANDS.items():
        options.add_quantity(group, f"--{name.replace('_', '-')}", _WIRING[key].unit, _WIRING[key].description.lower())
    meaning = "any other wiring parameter, such as snubber_capacitance=4.7n; may be repeated"
    group.add_argument("--wiring", action="append", default=[], metavar="KEY=VALUE", help=meaning)
    options.add_jobs(parser)
    if report:
        options.add_out(parser)


def keywords(arguments: Namespace) -> dict[str, Any]:
    """The keyword arguments of `loss_table` that these options set."""
    wiring: dict[str, float] = {}
    taken = {SHORTHANDS[name] for name in options.given(arguments, SHORTHANDS)}
    for text in arguments.wiring:
        name, equals, value = text.partition("=")
        key = name.strip().lower().replace("-", "_")
        if not equals or key not in _WIRING:
            raise InputError(f"--wiring {text!r} is not KEY=VALUE with a known key; {suggestion(key, _WIRING)}")
        if key in wiring or key in taken:
            raise InputError(f"--wiring sets {key}, which another option sets too")
        wiring[key] = parse_quantity(value, _WIRING[key].unit)
    return options.given(arguments, ["diode", "jobs", *SHORTHANDS]) | {"wiring": wiring}
