"""One implicit step of the electrical FMUs: Newton's method on the currents and voltages that they exchange.

An FMU holds its inputs during a step. The held value stands for the middle of the step, so it must lie on the line
from the previous held value to the partner's output at the step's end. For an inductor and a capacitor this is the
second-order backward difference formula, which is stable at any step: one rule serves edges and quiet intervals.
"""

from typing import NamedTuple

import numpy as np

from pyfmu.circuits.system import Array
from pyfmu.engines.cosimulation.instance import Instance, StepError
from pyfmu.engines.cosimulation.rigs import Rig

_CONVERGED = 0.05  # of the tolerance
_MOST_ITERATIONS = 7
_SLOW = 0.3  # ratio of two residuals above which the sensitivities are measured anew
_NUDGE = 0.03  # of the tolerance


class Step(NamedTuple):
    length: float
    held: Array
    outputs: Array
    """At the end of the step."""
    slope: Array
    bend: Array
    """Divided differences of the held values."""
    residual: float
    """How far the held values are from the line through the last two, in tolerances. It grows as length²."""


class _Member:
    """An instance, and where its inputs and outputs stand among the exchanged values."""

    def __init__(self, instance: Instance, names: list[str]) -> None:
        self.instance = instance
        inputs = [variable.name for variable in instance.system.inputs if variable.name in names]
        outputs = [variable.name for variable in instance.system.outputs if variable.name in names]
        self.inputs, self.outputs = instance.port(inputs), instance.port(outputs)
        self.reads = slice(names.index(inputs[0]), names.index(inputs[-1]) + 1)
        self.writes = slice(names.index(outputs[0]), names.index(outputs[-1]) + 1)


class Coupling:
    def __init__(self, rig: Rig, tolerance: float) -> None:
        self.names = rig.currents + rig.voltages
        self._members = [_Member(instance, self.names) for instance in (*rig.devices, rig.circuit)]
        self._small = np.array(rig.small_currents + [rig.small_voltage] * len(rig.voltages))
        self._tolerance = tolerance
        self._identity = np.eye(len(self.names))
        self._sensitivities = np.zeros_like(self._identity)  # d outputs at the end / d held inputs

    def restart(self) -> Array:
        """Forget the past, as the circuit's inputs have jumped. Returns the present outputs."""
        outputs = self._outputs()
        zeros = np.zeros_like(outputs)
        self._last, self._last_gap = Step(0.0, outputs, outputs, zeros, zeros, 0.0), 0.0
        self._sensitivities[:] = 0
        self.save()
        return outputs

    def save(self) -> None:
        """Set the point that attempts start from."""
        for member in self._members:
            member.instance.save()

    def accept(self, step: Step) -> None:
        self._last_gap, self._last = (self._last.length + step.length) / 2, step

    def absorb_jump(self) -> None:
        """Move the past along with outputs that a new temperature has shifted: no shorter step would cure that."""
        last, outputs = self._last, self._outputs()
        self._last = last._replace(held=last.held + outputs - last.outputs, outputs=outputs)

    def attempt(self, time: float, length: float) -> Step:
        """Step the FMUs from their saved states, or raise a StepError."""
        last = self._last
        gap = (last.length + length) / 2  # from the middle of the last step to the middle of this one
        span, weight = gap + self._last_gap, gap / (gap + length / 2)
        line = last.held + gap * last.slope
        held = line + (gap * span) * last.bend
        allowed = self._tolerance * (np.abs(last.held) + self._small)
        previous, measured = np.inf, False
        for _ in range(_MOST_ITERATIONS):
            outputs = self._respond(time, length, held, weight)
            mismatch = last.held + weight * (outputs - last.held) - held
            size = (np.abs(mismatch) / allowed).max()
            if size <= _CONVERGED:
                slope = (held - last.held) / gap
                residual = float((np.abs(held - line) / allowed).max())
                return Step(length, held, outputs, slope, (slope - last.slope) / span, residual)
            if not size < (previous if measured else np.inf):
                break
            measured = size > _SLOW * previous
            if measured:
                self._measure(time, length, held, weight, outputs, _NUDGE * allowed)
            held = held + np.linalg.solve(self._identity - weight * self._sensitivities, mismatch)
            previous = size
        raise StepError("the FMUs found no common currents and voltages")

    def _outputs(self) -> Array:
        outputs = np.empty(len(self.names))
        for member in self._members:
            outputs[member.writes] = member.outputs.get()
        return outputs

    def _respond(self, time: float, length: float, held: Array, weight: float) -> Array:
        during, at_end = held.tolist(), (self._last.held + (held - self._last.held) / weight).tolist()
        outputs = during.copy()
        for member in self._members:
            member.instance.restore()
            member.inputs.set(during[member.reads])
            member.instance.step(time, length)
            member.inputs.set(at_end[member.reads])  # or a resistive drop would lag by half a step
            outputs[member.writes] = member.outputs.get()
        return np.array(outputs)

    def _measure(self, time: float, length: float, held: Array, weight: float, outputs: Array, nudges: Array) -> None:
        """Each FMU answers only to its own inputs, so one trial nudges an input of every FMU."""
        for k in range(len(self.names) // 2):
            columns = {m: m.reads.start + k for m in self._members if m.reads.start + k < m.reads.stop}
            nudged, chosen = held.copy(), list(columns.values())
            nudged[chosen] += nudges[chosen]
            change = self._respond(time, length, nudged, weight) - outputs
            for member, column in columns.items():
                self._sensitivities[member.writes, column] = change[member.writes] / nudges[column]
