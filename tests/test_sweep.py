import pytest

import pyfmu


def test_points_are_the_double_pulses_of_the_grid():
    seen = []
    points = pyfmu.sweep("SKM400GA173D", vdc=[400, 800], current=[50, 100], rg=7, progress=lambda *n: seen.append(n))
    assert [(point["vdc_V"], point["current_A"]) for point in points] == [(400, 50), (400, 100), (800, 50), (800, 100)]
    assert points[2]["e_on_J"] == pyfmu.double_pulse("SKM400GA173D", vdc=800, current=50, rg=7).figures["e_on_J"]
    assert seen[-1] == (4, 4)


def test_a_failed_point_loses_no_other():
    with pytest.warns(pyfmu.PyfmuWarning, match="1 of 2"):
        good, bad = pyfmu.sweep("SKM400GA173D", vdc=[800, 5000], current=100)
    assert good["ok"] and not bad["ok"]
    assert "breakdown" in bad["error"]
    assert bad["e_on_J"] is None
    assert good.keys() <= bad.keys()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vdc": [4000, 5000]}, "breakdown"),
        ({"rg": []}, "no values"),
        ({"rg": range(1, 2000), "temp": [25] * 1000}, "limit"),
    ],
)
def test_requests_that_no_point_can_serve(options, message):
    with pytest.raises(pyfmu.InputError, match=message):
        pyfmu.sweep("SKM400GA173D", **({"vdc": 800, "current": 100} | options))
