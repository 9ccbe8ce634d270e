"""Whether a capture shows a skew between its probes that is sure enough to correct."""

from contextlib import suppress

import numpy as np

from pyfmu.circuits.traces import UnfinishedError
from pyfmu.extraction.measurement.events import NoLoadError, turn_on_edge
from pyfmu.extraction.measurement.loop import fit_skew
from pyfmu.extraction.measurement.signals import Signals
from pyfmu.extraction.measurement.transitions import Transition

_MOST_EDGES = 12
# Losses in the loop delay the voltage's dip just as a late voltage probe does, so that side needs more.
_LEAST_EARLY, _LEAST_LATE = -2e-9, 0.3e-9


def estimate_skew(signals: Signals, transitions: list[Transition]) -> tuple[float, str]:
    """The current's delay, and "estimated", "insignificant" or "unknown"."""
    fits = []
    for transition in [each for each in transitions if not each.blocks and not signals.diode][:_MOST_EDGES]:
        with suppress(UnfinishedError, NoLoadError):
            if fit := fit_skew(signals.voltage, signals.current, turn_on_edge(signals.near(transition), transition)):
                fits.append(fit)
    if not fits:
        return 0.0, "unknown"
    skews, uncertainties = np.transpose(fits)
    skew, uncertainty = float(np.median(skews)), float(np.median(uncertainties)) / len(fits) ** 0.5
    if skew - 2.5 * uncertainty > _LEAST_LATE or skew + 2.5 * uncertainty < _LEAST_EARLY:
        return skew, "estimated"
    return 0.0, "insignificant" if uncertainty < -_LEAST_EARLY else "unknown"
