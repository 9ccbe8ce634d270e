"""From a scope's capture to switching figures."""

from pyfmu.extraction.measurement.analysis import measure
from pyfmu.extraction.measurement.result import Measurement

__all__ = ["Measurement", "measure"]
