"""What a tolerance study varies: a named value, its nominal and its limits."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from pyfmu.circuits.system import Array
from pyfmu.devices import Device
from pyfmu.devices.device import SHORTHANDS
from pyfmu.errors import InputError
from pyfmu.physics.declarations import Variable
from pyfmu.quantities import parse_quantity
from pyfmu.studies.checks import OPTIONS
from pyfmu.studies.points import Keywords, wiring_of
from pyfmu.text import suggestion

DISTRIBUTIONS = ("normal", "uniform")
_SIGMAS = 3.0  # from the nominal to a limit
_OF_DIODE = ("diode", "schottky")
_TABLES = ("igbt", "mosfet", *_OF_DIODE, "package", "module")


@dataclass(frozen=True)
class Tolerance:
    name: str
    unit: str
    nominal: float
    limit: float
    """The largest deviation either way, in the unit."""

    def deviations(self, count: int, seed: int, distribution: str) -> Array:
        """From -1 to 1. Each name has its own stream, so other tolerances or more samples leave these as they are."""
        shares = np.random.default_rng([seed, *self.name.encode()]).random(count)
        if distribution == "uniform":
            return 2 * shares - 1
        normal = NormalDist(sigma=1 / _SIGMAS)
        tail = normal.cdf(-1)
        return np.array([normal.inv_cdf(tail + share * (1 - 2 * tail)) for share in shares])


class Nominal:
    """The arguments of a double pulse, whose numbers can be changed by name."""

    def __init__(self, device: Device, options: Keywords) -> None:
        self._device, self._options, self._wiring = device, options, wiring_of(device, options)
        self._known = {name: (OPTIONS[name], options[name]) for name in ("vdc", "current", "temp")}
        tables = {table: getattr(self._arguments()[self._owner(table)], table) for table in _TABLES}
        for table, values in (tables | {"wiring": self._wiring}).items():
            for variable in values.declared() if values else ():
                if not variable.is_flag:
                    self._known[f"{table}.{variable.name}"] = variable, getattr(values, variable.name)
        self._known |= {name: self._known.pop(f"wiring.{key}") for name, key in SHORTHANDS.items()}
        # As in a double pulse, `rg` stands for both resistors unless the one for turn-off is set apart.
        same = self._wiring.gate_resistance_on == self._wiring.gate_resistance_off
        self._one_resistor = same and options.get("rg_off") is None

    def tolerance(self, name: str, limit: float | str) -> Tolerance:
        """`limit` is a number in the value's unit, or text such as "5%" or "2nH"."""
        name = name.strip().lower().replace("-", "_")
        name = next((short for short, key in SHORTHANDS.items() if name == f"wiring.{key}"), name)
        if name not in self._known:
            raise InputError(f"cannot vary {name!r}; {suggestion(name, self._known)}")
        variable, nominal = self._known[name]
        unit = "K" if name == "temp" else variable.unit
        try:
            if isinstance(limit, str):
                text = limit.strip().removeprefix("±").removeprefix("+-")
                if text.endswith("%") and name == "temp":
                    raise InputError("give it in K, as a share of a value in °C means nothing")
                relative = text.endswith("%")
                limit = parse_quantity(text[:-1], "1") / 100 * abs(nominal) if relative else parse_quantity(text, unit)
            limit = Variable("it", unit, "", low=-math.inf).checked(limit)
            if limit <= 0:
                raise InputError(f"it must be above zero, but is {limit:g} on a nominal value of {nominal:g}")
            for end in (nominal - limit, nominal + limit):
                variable.checked(end)
        except InputError as error:
            raise InputError(f"the tolerance of {name}: {error}") from None
        return Tolerance(name, "degC" if name == "temp" else unit, nominal, limit)

    def changed(self, values: dict[str, float]) -> Keywords:
        """The arguments that take the place of the nominal ones."""
        if self._one_resistor and "rg" in values:
            values = {"rg_off": values["rg"]} | values
        changes: Keywords = {}
        tables: dict[str, dict[str, Any]] = {"wiring": {}}
        for name, value in values.items():
            table, _, key = (f"wiring.{SHORTHANDS[name]}" if name in SHORTHANDS else name).rpartition(".")
            (tables.setdefault(table, {}) if table else changes)[key] = value
        changes |= dict.fromkeys(SHORTHANDS) | {"wiring": replace(self._wiring, **tables.pop("wiring"))}
        owners = self._arguments()
        for table, keys in tables.items():
            owner = owners[self._owner(table)]
            owners[self._owner(table)] = replace(owner, **{table: replace(getattr(owner, table), **keys)})
        return changes | owners

    def _arguments(self) -> dict[str, Any]:
        return {"device": self._device, "diode": self._options.get("diode")}

    def _owner(self, table: str) -> str:
        return "diode" if table in _OF_DIODE and self._options.get("diode") else "device"
