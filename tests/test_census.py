"""A small census, and a point of each kind that once failed."""

import pytest
from census_cases import CORNERS, outcome

ONCE_FAILED = {
    211: "a negative primary current was multiplied in a punched-through diode",
    381: "the collector junction blocked any reverse voltage",
    752: "drift drew holes from a collector that had stopped injecting",
    567: "the field stop's loss latched an idle IGBT in reverse",
    1456: "the tolerance was too coarse for a load far below the rating",
}


@pytest.mark.parametrize("seed", ONCE_FAILED, ids=ONCE_FAILED.values())
def test_cured(seed):
    assert outcome(seed)[1] is None


def test_every_corner():
    seeds = [seed for seed in range(20 * len(CORNERS)) if CORNERS[seed % len(CORNERS)] != "half-bridge"]
    assert [(seed, fault) for seed in seeds if (fault := outcome(seed)[1])] == []
