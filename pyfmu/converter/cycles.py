"""Thermal cycles, counted as the profile streams by, and the life that they consume."""

import ctypes
from dataclasses import dataclass

import numpy as np

from pyfmu.circuits.system import Array
from pyfmu.converter.native import library
from pyfmu.physics.declarations import Variable
from pyfmu.physics.silicon import ZERO_CELSIUS

_BOLTZMANN = 8.617333262e-5  # eV/K
_BINS = 400  # of 1 K
LIFE_LAW = (
    Variable("coefficient", "1", "Factor A", low=1e-30, high=1e60),
    Variable("range_exponent", "1", "Exponent α of the range, as a positive number", low=0.1, high=30),
    Variable("activation_energy", "eV", "Activation energy Ea", low=0, high=3),
    Variable("time_exponent", "1", "Exponent β of the heating time, as a positive number", low=0, high=3),
)


@dataclass(frozen=True)
class LifeLaw:
    """Cycles to failure: A (ΔT/K)^-α exp(Ea / (k Tmean)) (t/s)^-β, with Ea in eV. The coefficients are the maker's."""

    coefficient: float
    range_exponent: float
    activation_energy: float = 0.0
    time_exponent: float = 0.0

    def __post_init__(self) -> None:
        for variable in LIFE_LAW:
            object.__setattr__(self, variable.name, variable.checked(getattr(self, variable.name)))

    def damage(self, ranges: Array, means: Array, durations: Array) -> Array:
        """The share of the life that one cycle consumes. `means` are in °C."""
        activation = np.exp(-self.activation_energy / _BOLTZMANN / (means + ZERO_CELSIUS))
        return np.asarray(ranges**self.range_exponent * durations**self.time_exponent * activation / self.coefficient)


class Rainflow:
    """Both methods return cycles as rows of range, mean, count and the time between the two turning points."""

    def __init__(self) -> None:
        self._open, self._depth = np.empty((0, 2)), ctypes.c_int(0)

    def add(self, time: Array, values: Array) -> Array:
        """The cycles that these further samples close."""
        samples = np.column_stack([time, values]).astype(float, copy=False)
        room = self._depth.value + len(samples)
        if room > len(self._open):
            self._open = np.resize(self._open, (2 * room, 2))
        cycles = np.empty((room, 4))
        stack = self._open.ctypes.data, ctypes.byref(self._depth)
        return cycles[: library().pyfmu_rainflow(samples.ctypes.data, len(samples), *stack, cycles.ctypes.data)]

    def residue(self) -> Array:
        """The half cycles that are still open."""
        time, values = self._open[: self._depth.value].T
        halves = np.full(len(time[1:]), 0.5)
        return np.column_stack([np.abs(np.diff(values)), (values[1:] + values[:-1]) / 2, halves, np.diff(time)])


class Tally:
    """Cycles by their range, in bins of 1 K from 0. The damage is summed before binning."""

    def __init__(self, law: LifeLaw | None) -> None:
        self._law = law
        self.counts, self.damage, self.largest = np.zeros(_BINS), np.zeros(_BINS), 0.0

    def add(self, ranges: Array, means: Array, counts: Array, durations: Array) -> None:
        bins = np.minimum(ranges.astype(np.intp), _BINS - 1)
        self.counts += np.bincount(bins, counts, _BINS)
        self.largest = float(ranges.max(initial=self.largest))
        if self._law:
            self.damage += np.bincount(bins, counts * self._law.damage(ranges, means, durations), _BINS)
