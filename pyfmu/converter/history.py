"""A mission's course in a bounded number of intervals, for its plots and its CSV."""

import numpy as np

from pyfmu.circuits.system import Array

MOST_INTERVALS = 4000


class History:
    """Rows are merged in twos, fours and so on. A `_max_` or `_min_` column keeps its extreme, others their mean."""

    def __init__(self) -> None:
        self.columns: dict[str, Array] = {}
        self._stride = 1

    def add(self, columns: dict[str, Array]) -> None:
        """`time_s` is each row's start, and `duration_s` its length."""
        merged = _merged(columns, self._stride)
        self.columns = {key: np.append(self.columns.get(key, []), values) for key, values in merged.items()}
        while len(self.columns["time_s"]) > MOST_INTERVALS:
            self.columns, self._stride = _merged(self.columns, 2), 2 * self._stride


def _merged(columns: dict[str, Array], stride: int) -> dict[str, Array]:
    durations = np.ascontiguousarray(columns["duration_s"])
    starts = np.arange(0, len(durations), stride)
    merged = {"time_s": columns["time_s"][starts], "duration_s": np.add.reduceat(durations, starts)}
    for key, values in columns.items():
        if "_max_" in key or "_min_" in key:
            merged[key] = (np.maximum if "_max_" in key else np.minimum).reduceat(values, starts)
        elif key not in merged:
            merged[key] = np.add.reduceat(values * durations, starts) / merged["duration_s"]
    return merged
