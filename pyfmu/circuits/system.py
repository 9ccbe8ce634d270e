"""What every engine takes and returns: a `Run` of a `System` in, `Waveforms` out."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyfmu.errors import InputError, SimulationError
from pyfmu.physics.declarations import Parameters, Variable
from pyfmu.physics.maths import Scalar, where
from pyfmu.physics.storage import ORDERS

Array: TypeAlias = NDArray[np.float64]
Groups: TypeAlias = Mapping[str, Any]
"""A system's parameter sets, by the names in its `groups`."""

DEFAULT_TOLERANCE = 3e-4
_HOLD_RATE = 1e9  # 1/s


class System(ABC):
    """An explicit, smooth ODE. Its inputs are constant between steps, and its parameters are run-time data.

    Subclasses are frozen dataclasses whose fields fix the structure; their repr keys the compiled code.
    """

    @property
    @abstractmethod
    def groups(self) -> dict[str, type[Parameters]]: ...

    @property
    @abstractmethod
    def inputs(self) -> tuple[Variable, ...]: ...

    @property
    @abstractmethod
    def states(self) -> tuple[Variable, ...]: ...

    @property
    @abstractmethod
    def outputs(self) -> tuple[Variable, ...]: ...

    @abstractmethod
    def evaluate(
        self, p: Groups, x: Sequence[Scalar], u: Sequence[Scalar], settling: Scalar
    ) -> tuple[list[Scalar], list[Scalar]]:
        """Rates and outputs. While `settling`, the rates vanish at the start state: see `held`."""

    @abstractmethod
    def guess(self, p: Groups, u: Sequence[Scalar]) -> list[Scalar]:
        """States near the start state."""

    @abstractmethod
    def scales(self, p: Groups) -> list[Scalar]:
        """For each state, the size below which its absolute error is controlled instead of its relative one."""

    def flatten(self, p: Groups) -> list[Scalar]:
        """The parameters as one vector."""
        return [value for name in self.groups for value in p[name].values()]

    def unflatten(self, vector: Sequence[Scalar]) -> Groups:
        values = iter(vector)
        return {name: kind.unchecked([next(values) for _ in kind.declared()]) for name, kind in self.groups.items()}


def held(settling: Scalar, rate: Scalar, state: Scalar, start: Scalar) -> Scalar:
    """The rate of a state that is given at the start, such as a temperature, not found from the steady state."""
    return where(settling, (start - state) * _HOLD_RATE, rate)


def prefixed(prefix: str, variables: Iterable[Variable]) -> tuple[Variable, ...]:
    return tuple(replace(variable, name=f"{prefix}.{variable.name}") for variable in variables)


def check_order(order: int) -> None:
    if not isinstance(order, int) or order not in ORDERS:
        raise InputError(f"the Fourier order must be a whole number from {ORDERS[0]} to {ORDERS[-1]}, not {order!r}")


class Segment(NamedTuple):
    duration: float
    inputs: tuple[float, ...]


@dataclass(frozen=True)
class Run:
    """An experiment. It starts at t = 0 from the steady state at the first segment's inputs."""

    system: System
    parameters: Groups
    segments: Sequence[Segment]
    tolerance: float = DEFAULT_TOLERANCE

    @property
    def duration(self) -> float:
        return sum(segment.duration for segment in self.segments)


@dataclass(frozen=True)
class Waveforms:
    """Signals in SI units (temperatures in K) at rising, uneven times."""

    time: Array
    signals: Mapping[str, Array]
    """The system's outputs and, where the engine can read them, its states."""
    solve_time: float
    """Seconds spent solving, without compiling or loading."""

    def __getitem__(self, name: str) -> Array:
        return self.signals[name]

    def verified(self, run: Run, engine: str) -> "Waveforms":
        """These waveforms, if they are whole and finite."""
        reached = self.time[-1] if len(self.time) else 0.0
        if not reached >= run.duration * (1 - 1e-6):
            raise SimulationError(f"the {engine} engine stopped at {reached:.6g} s of {run.duration:.6g} s")
        for variable in run.system.outputs:
            sound = np.abs(self[variable.name]) < 1e15
            if not sound.all():
                when = self.time[np.argmin(sound)]
                raise SimulationError(f"the {engine} engine gave no valid {variable.name} at {when:.6g} s")
        return self
