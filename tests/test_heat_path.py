import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from pyfmu.devices import HeatPath, Layer
from pyfmu.devices.heat_path import MATERIALS
from pyfmu.errors import InputError
from pyfmu.physics import heat

MODULE = [
    Layer(200e-6, "silicon"),
    Layer(80e-6, "solder"),
    Layer(300e-6, "copper", area=1.1e-4),
    Layer(380e-6, "alumina", area=1.3e-4),
    Layer(300e-6, "copper", area=1.5e-4),
    Layer(200e-6, "solder", area=1.6e-4),
    Layer(3e-3, "copper", area=2.6e-4),
    Layer(50e-6, "grease", area=4e-4),
]
TIMES = np.geomspace(1e-6, 1e3, 91)


def slab_step(thickness, material, area, times):
    """Fourier series for a slab heated on top and held at the bottom."""
    conductivity, capacity = MATERIALS[material]
    roots = (np.arange(20_000) + 0.5) * np.pi
    decay = np.exp(-np.outer(times, roots**2) * conductivity / (capacity * thickness**2))
    return thickness / (conductivity * area) * (1 - decay @ (2 / roots**2))


def inverse_laplace(impedance, times, terms=24):
    """The step response, by the fixed Talbot contour."""
    angles = np.arange(1, terms) * np.pi / terms
    contour = np.append(1, angles * (1 / np.tan(angles) + 1j))
    weights = np.append(0.5, 1 + 1j * (angles / np.sin(angles) ** 2 - 1 / np.tan(angles)))
    radius = 0.4 * terms / times[:, None]
    s = radius * contour
    return (radius / terms * weights * np.exp(s * times[:, None]) * impedance(s) / s).real.sum(axis=1)


def stack_step(layers, area, cooling, times):
    """Exact: each layer is a length of RC line."""

    def impedance(s):
        below = cooling
        for layer in reversed(layers):
            conductivity, capacity = MATERIALS[layer.material]
            wave = np.sqrt(s * capacity / conductivity)
            own, tangent = 1 / (conductivity * (layer.area or area) * wave), np.tanh(wave * layer.thickness)
            below = own * (below + own * tangent) / (own + below * tangent)
        return below

    return inverse_laplace(impedance, times)


@pytest.mark.parametrize(("thickness", "material"), [(70e-6, "silicon"), (500e-6, "silicon"), (3e-3, "copper")])
def test_a_slab_follows_the_analytic_step_response(thickness, material):
    path = HeatPath.stack(1e-4, [Layer(thickness, material)])
    assert path.impedance(TIMES) == pytest.approx(slab_step(thickness, material, 1e-4, TIMES), rel=0.01)
    assert path.resistance == pytest.approx(thickness / (MATERIALS[material].conductivity * 1e-4), rel=1e-12)


def test_the_engines_equations_follow_the_slab_and_conserve_heat():
    ladder = HeatPath.stack(1e-4, [Layer(500e-6, "silicon")]).ladder()
    times = np.geomspace(1e-6, 0.05, 25)

    def rates(_, state):
        response = heat.evaluate(ladder, list(state[:-1]), 100.0, 300.0)
        return [*response.rates, response.to_coolant]

    start = [300.0] * heat.NODES + [0.0]
    states = solve_ivp(rates, (0, times[-1]), start, "LSODA", times, rtol=1e-9, atol=1e-9).y
    assert states[0] - 300 == pytest.approx(100 * slab_step(500e-6, "silicon", 1e-4, times), rel=0.01)
    assert ladder.capacities @ (states[:-1] - 300) + states[-1] == pytest.approx(100 * times, rel=1e-4)


@pytest.mark.parametrize("coefficient", [None, 5e3, 200.0])
def test_a_module_follows_the_exact_layered_solution(coefficient):
    path = HeatPath.stack(1e-4, MODULE, heat_transfer_coefficient=coefficient)
    cooling = 1 / (coefficient * 4e-4) if coefficient else 0.0
    assert path.impedance(TIMES) == pytest.approx(stack_step(MODULE, 1e-4, cooling, TIMES), rel=0.01)


def log_uniform(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda exponent: float(np.exp(exponent)))


@given(
    st.lists(st.builds(Layer, log_uniform(1e-5, 3e-3), st.sampled_from(sorted(MATERIALS))), min_size=1, max_size=8),
    st.floats(0, 2),
)
def test_any_stack_follows_the_exact_solution(layers, cooling):
    path = HeatPath.stack(1e-4, layers, cooling_resistance=cooling)
    assert path.impedance(TIMES) == pytest.approx(stack_step(layers, 1e-4, cooling, TIMES), rel=0.01)
    assert sum(path.ladder().resistances) == pytest.approx(path.resistance, rel=1e-12)


@given(st.lists(st.tuples(log_uniform(1e-4, 1), log_uniform(1e-6, 100)), min_size=1, max_size=30))
def test_foster_terms_keep_their_impedance(terms):
    path = HeatPath.foster(*zip(*terms, strict=True))
    expected = sum(-resistance * np.expm1(-TIMES / tau) for resistance, tau in terms)
    with warnings.catch_warnings(record=True) as caveats:
        warnings.simplefilter("always")
        impedance = path.impedance(TIMES)
    assert impedance == pytest.approx(expected, rel=1e-4 if len(terms) <= heat.NODES else 0.05 if caveats else 0.01)
    assert sum(path.ladder().resistances) == pytest.approx(sum(resistance for resistance, _ in terms), rel=1e-9)


def test_repeated_time_constants_merge():
    ladder = HeatPath.foster([0.1, 0.3, 0.0], [0.02, 0.02, 5.0]).ladder()
    assert ladder.resistances[:2] == pytest.approx([0.4, 0.0])
    assert ladder.capacities[0] == pytest.approx(0.05)


def test_crowded_time_constants_give_a_ladder_in_range():
    taus = 0.05 * 1.01 ** np.arange(12)
    path = HeatPath.foster([0.01] * 12, taus)
    assert path.ladder().resistances[0] > 0
    assert path.impedance(TIMES) == pytest.approx(-0.01 * np.expm1(-TIMES[:, None] / taus).sum(axis=1), rel=1e-5)


def test_a_short_ladder_is_kept_and_cooling_extends_it():
    ladder = HeatPath.cauer([0.1, 0.2], [1.0, 5.0], cooling_resistance=0.3).ladder()
    assert ladder.resistances[:3] == [0.1, 0.5, 0.0]
    assert ladder.capacities[:2] == [1.0, 5.0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: HeatPath(), "exactly one"),
        (lambda: HeatPath(foster_resistance=(1.0,), area=1e-4), "exactly one"),
        (lambda: HeatPath.foster([1, 2], [1]), "2 values but foster_time_constant has 1"),
        (lambda: HeatPath.foster([0], [1]), "above zero"),
        (lambda: HeatPath.foster([1] * 65, [1] * 65), "limit is 64"),
        (lambda: HeatPath.cauer([1], [-1]), "cauer_capacity"),
        (lambda: HeatPath.stack(-1e-4, MODULE), "area"),
        (lambda: HeatPath.stack(1e-4, []), "at least one layer"),
        (lambda: HeatPath.stack(1e-4, MODULE, cooling_resistance=1, heat_transfer_coefficient=10), "give one"),
        (lambda: Layer(1e-3, "coper"), "did you mean 'copper'"),
        (lambda: Layer(1e-3, conductivity=10), "heat_capacity"),
    ],
)
def test_bad_paths_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
