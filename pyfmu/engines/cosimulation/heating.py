"""A heat path's FMU, which follows its device in long steps of its own."""

import math

from pyfmu.engines.cosimulation.instance import Instance

_SMALL_RISE = 0.02  # K; heat that could warm the junction this much is handed over
_LARGEST_CHANGE = 0.2  # K; in one step of the device, which holds its temperature meanwhile
_LONGEST_WAIT = 1e-6  # s


class Heating:
    """The device meters its heat, so the path gets exactly that energy however long the step."""

    def __init__(self, device: Instance, path: Instance, junction_capacity: float) -> None:
        self.path = path
        self.longest_step = math.inf
        """That the device should take next."""
        self._meter, self._device_temperature = device.port(["dissipated_energy"]), device.port(["t_junction"])
        self._power, self._temperature = path.port(["heat"]), path.port(["t_junction"])
        self._small_energy = _SMALL_RISE * junction_capacity
        self._time = self._energy = 0.0

    def follow(self, time: float, *, always: bool) -> bool:
        """Catch up with the device at `time`, if that is due. Returns whether it was."""
        (energy,), waited = self._meter.get(), time - self._time
        if not (always or waited >= _LONGEST_WAIT or abs(energy - self._energy) >= self._small_energy):
            return False
        (before,) = self._temperature.get()
        self._power.set([(energy - self._energy) / waited])
        self.path.step(self._time, waited)
        (after,) = self._temperature.get()
        self._device_temperature.set([after])
        self._time, self._energy = time, energy
        self.longest_step = waited * _LARGEST_CHANGE / abs(after - before) if after != before else math.inf
        return True
