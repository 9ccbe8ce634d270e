"""The converter and its cooling, for `max-current` and `compare`."""

from argparse import ArgumentParser, Namespace
from typing import Any

from pyfmu.cli import options, table_options
from pyfmu.converter.mission import T_J_MAX
from pyfmu.converter.settings import FIXED, INVERTER_ONLY, LOAD, TOPOLOGIES, Converter
from pyfmu.errors import InputError
from pyfmu.quantities import format_quantity

_OF_LOAD = ("current", "switching_frequency")


def configure(parser: ArgumentParser, *, with_load: bool) -> None:
    group = parser.add_argument_group("converter")
    meaning = "default: an inverter if an output frequency, modulation or power factor is given, else a chopper"
    group.add_argument("--topology", type=str.lower, choices=TOPOLOGIES, help=meaning)
    for name, variable in (LOAD | FIXED).items():
        if with_load or name not in _OF_LOAD:
            required, meaning = name in ("current", "vdc"), variable.description[0].lower() + variable.description[1:]
            meaning += "" if required else f" (default {format_quantity(variable.default, variable.unit)})"
            options.add_quantity(group, f"--{name.replace('_', '-')}", variable.unit, meaning, required=required)
    options.add_quantity(
        group, "--t-j-max", "degC", f"highest junction temperature allowed (default {T_J_MAX.default:g})"
    )
    meaning = "switching frequencies at which to find the most current, as a list or range (default 1 to 100 kHz)"
    options.add_quantity(group, "--frequencies", "Hz", meaning, many=True)
    table_options.configure(parser)


def keywords(arguments: Namespace) -> dict[str, Any]:
    given = options.given(arguments, [name for name in (*LOAD, *FIXED, "t_j_max", "frequencies") if name in arguments])
    topology = arguments.topology or ("inverter" if given.keys() & INVERTER_ONLY else "chopper")
    for name in sorted(given.keys() & (INVERTER_ONLY if topology == "chopper" else ("duty",))):
        raise InputError(f"--{name.replace('_', '-')} has no meaning for the {topology}")
    settings = {name: given.pop(name) for name in list(given) if hasattr(Converter, name)}
    return given | table_options.keywords(arguments) | {"converter": Converter(topology=topology, **settings)}
