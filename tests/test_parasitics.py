import json
import runpy
import tomllib
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfmu
from pyfmu.cli.main import main
from pyfmu.devices.device_file import device_text
from pyfmu.extraction.parasitics.mutual import fit_mutual
from pyfmu.extraction.parasitics.terminals import incidence, missing_pairs

EXAMPLES = Path(__file__).parents[1] / "examples"
HT2000 = EXAMPLES / "parasitics" / "ht2000.toml"
PUBLISHED = {"D": 2.32, "G1": 8.18, "K1": 11.79, "P": 3.85, "G2": 6.36, "K2": 11.72, "S": 4.45}
F = np.geomspace(1e5, 1.1e8, 401)
S = 2j * np.pi * F
MOSFET = "C3M0016120K"


def save(path, impedance, frequency=F):
    table = np.column_stack([frequency, impedance.real, impedance.imag])
    np.savetxt(path, table, "%.12g", ",", header="f,R,X", comments="")
    return path


def series(r, inductance, c=None, s=S):
    return r + s * inductance + (1 / (s * c) if c else 0)


def noisy(impedance, random):
    """1 % on the magnitude and 0.01 rad on the phase."""
    return impedance * (1 + 0.01 * (random.standard_normal(len(F)) + 1j * random.standard_normal(len(F))))


def bench(folder, pairs, more=""):
    tables = (f"[[pair]]\nterminals = {json.dumps(ends)}\ninductance = {nh}e-9\n" for ends, nh in pairs.items())
    (folder / "bench.toml").write_text("".join(tables) + more, "utf-8")
    return folder / "bench.toml"


def triangle(a="A", b="B", c="C"):
    return {(a, b): 3, (b, c): 5, (a, c): 4}


def run(capsys, *words, status=0):
    assert main(["parasitics", *map(str, words)]) == status
    return capsys.readouterr()


def test_the_published_inductances_come_with_a_warning(capsys):
    out, err = run(capsys, HT2000, "--json")
    found = json.loads(out)
    assert found["inductance_H"] == pytest.approx({name: nh * 1e-9 for name, nh in PUBLISHED.items()}, abs=0.02e-9)
    assert set(found["uncertainty_H"]) == set(PUBLISHED) and len(found["residual_H"]) == 13
    assert found["residual_H"]["D-P"] == pytest.approx((3.99 - 2.32 - 3.85) * 1e-9, abs=0.04e-9)
    assert 5.5e-9 < max(map(abs, found["residual_H"].values())) < 6.5e-9
    assert "warning: the residuals" in err and "--mutual" in err and found["consistent"] is False
    assert "G1-G2" in found["mutual"]["unmeasured"]


def test_no_passive_network_fits_the_published_pairs_better():
    """Such a network is a set of points, whose squared distances are the pairs' inductances."""
    from scipy.optimize import least_squares

    found = pyfmu.fit_parasitics(HT2000)
    loops = np.array([[(t == a) - (t == b) for t in PUBLISHED] for a, b in (name.split("-") for name in found.pairs)])
    measured = np.array([pair.inductance * 1e9 for pair in found.pairs.values()])
    start = np.random.default_rng(0).standard_normal(49)
    best = least_squares(lambda x: ((loops @ x.reshape(7, 7)) ** 2).sum(axis=1) - measured, start, max_nfev=100)
    ours = np.linalg.norm(list(found.mutual.residual.values())) * 1e9
    assert ours == pytest.approx(np.linalg.norm(best.fun), abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_mutual_fit_reproduces_a_passive_network(seed):
    root = np.random.default_rng(seed).standard_normal((5, 8))
    m = root @ root.T * 1e-9
    pairs = list(combinations(range(5), 2))
    measured = np.array([m[i, i] + m[j, j] - 2 * m[i, j] for i, j in pairs])
    fit = fit_mutual("abcde", [("abcde"[i], "abcde"[j]) for i, j in pairs], measured)
    loops = [fit.inductance[a] + fit.inductance[b] - 2 * value for (a, b), value in fit.mutual.items()]
    assert loops == pytest.approx(measured, rel=2e-3, abs=0) and not fit.unmeasured


@pytest.mark.parametrize("standards", [("open", "short"), ("open", "short", "load")])
@pytest.mark.parametrize("true", [(0.08, 15e-9, 2.4e-9), (1.5, 23e-9, 6e-9), (0.02, 8e-9, 10e-9), (0.05, 12e-9, 0)])
def test_noisy_sweeps_through_a_fixture_within_two_percent(request, tmp_path, true, standards):
    if true[0] == 0.02 and "load" in standards:
        reason = "one seed's R is 2.7 % off: so few points lie in this dip that no fit can do better than 1.3 % RMS"
        request.applymarker(pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason))
    for seed in range(5):
        random = np.random.default_rng(seed)
        admittances = {"part": 1 / series(*true), "open": 0, "short": 1e9, "load": 1 / 50}
        files = {
            name: save(tmp_path / f"{name}.csv", noisy(0.02 + S * 12e-9 + 1 / (y + S * 4e-12), random))
            for name, y in admittances.items()
        }
        pair = pyfmu.fit_parasitics(files["part"], **{name: files[name] for name in standards}).pairs["part"]
        assert (pair.resistance, pair.inductance, pair.capacitance or 0) == pytest.approx(true, rel=0.02, abs=0)
        assert abs(pair.inductance - true[1]) < pair.uncertainty < 0.03 * true[1]


def test_the_load_removes_a_cable_that_open_and_short_cannot(tmp_path):
    def through(z, s):
        turn = np.tanh(s * 1.5e-9)
        return 1.1 * 50 * (z + 50 * turn) / (50 + z * turn)

    files = {}
    for name, z in {"open": 1e12, "short": 1e-9, "load": 20}.items():
        frequency = np.geomspace(5e4, 1.2e8, 1601)
        files[name] = save(tmp_path / f"{name}.csv", through(z, 2j * np.pi * frequency), frequency)
    part = save(tmp_path / "part.csv", through(series(0.3, 10e-9, 3e-9), S))
    pair = pyfmu.fit_parasitics(part, **files, load_resistance=20).pairs["part"]
    assert (pair.resistance, pair.inductance, pair.capacitance) == pytest.approx((0.3, 10e-9, 3e-9), rel=2e-3, abs=0)
    without = pyfmu.fit_parasitics(part, open=files["open"], short=files["short"]).pairs["part"]
    assert without.inductance > 10.2e-9
    for wrong, message in (
        (files, "load_resistance is 50"),
        ({"open": files["short"], "short": files["open"]}, "swapped"),
        ({"load": files["load"]}, "all three"),
        ({"short": save(tmp_path / "narrow.csv", S[:99] * 1e-9, F[:99])}, "covers 100 kHz to"),
    ):
        with pytest.raises(pyfmu.InputError, match=message):
            pyfmu.fit_parasitics(part, **wrong)


def test_awkward_sweeps(tmp_path):
    clean = series(0.2, 20e-9, 100e-9)
    above = F > 6e6  # the resonance is at 3.6 MHz
    glitches = np.where(np.arange(len(F)) % 60 == 7, -5, 1)
    for impedance, frequency, tolerance in (
        (clean[above], F[above], 1e-6),
        (clean[::25], F[::25], 1e-6),
        (clean * glitches, F, 0.005),
        (1 / (1 / clean + S * 300e-12), F, 0.02),  # a parallel resonance at 65 MHz
    ):
        found = pyfmu.fit_parasitics(save(tmp_path / "z.csv", impedance, frequency))
        pair = found.pairs["z"]
        assert (pair.inductance, pair.capacitance) == pytest.approx((20e-9, 100e-9), rel=tolerance, abs=0)
    assert "parallel resonance" in found.notes[0]


def test_a_sweep_that_is_no_series_circuit_fails(tmp_path, capsys):
    assert "no series circuit" in run(capsys, save(tmp_path / "z.csv", np.sqrt(S)), status=1).err


@pytest.mark.parametrize("impedance", [series(0.1, 10e-9, 20e-12), series(50, 1e-12)], ids=["capacitive", "resistive"])
def test_no_inductive_region_says_what_to_measure(tmp_path, capsys, impedance):
    err = run(capsys, save(tmp_path / "z.csv", noisy(impedance, np.random.default_rng(0))), status=2).err
    assert "no inductive region" in err and "higher frequency" in err


def test_the_real_inductor(shared_data, tmp_path, capsys):
    path = shared_data / "instruments" / "agilent_4294A.txt"
    (pair,) = json.loads(run(capsys, path, "--json").out)["pairs"].values()
    assert pair["inductance_H"] == pytest.approx(204e-6, rel=0.005) and pair["capacitance_F"] is None
    (tmp_path / "b.toml").write_text(f"[[pair]]\nterminals = ['A', 'B']\nfile = '{path}'")
    err = run(capsys, tmp_path / "b.toml", status=2).err
    assert "204 µH" in err and "measure A-X and B-X" in err


def test_too_few_pairs_names_one_that_serves(tmp_path, capsys):
    ring = {("A", "B"): 3, ("B", "C"): 5, ("C", "D"): 7, ("D", "A"): 5}
    assert "also measure A-C\n" in run(capsys, bench(tmp_path, ring), status=2).err
    out, err = run(capsys, bench(tmp_path, ring | {("a", "C"): 4}), "--json")
    assert json.loads(out)["inductance_H"] == pytest.approx({"A": 1e-9, "B": 2e-9, "C": 3e-9, "D": 4e-9}, abs=1e-15)
    assert not err


@given(st.lists(st.sampled_from(list(combinations("abcdef", 2))), min_size=1, unique=True))
def test_the_suggested_pairs_are_enough_and_no_more(pairs):
    added = missing_pairs("abcdef", pairs)
    assert np.linalg.matrix_rank(incidence("abcdef", pairs + added)) == 6
    assert len(added) == 6 - np.linalg.matrix_rank(incidence("abcdef", pairs))


def test_the_instruments_error_is_carried_through(tmp_path):
    """In a triangle, a terminal is half the sum of two pairs less the third."""
    instrument = "[instrument]\nrelative_error = 0.01\nshort_inductance = 0\nquadratic_error = 0\n"
    expected = 0.01e-9 * np.sqrt(3**2 + 4**2 + 5**2) / 2
    path = bench(tmp_path, triangle(), instrument)
    assert pyfmu.fit_parasitics(path).uncertainty["A"] == pytest.approx(expected, rel=1e-6, abs=0)
    text = path.read_text()
    for nh in triangle().values():
        save(tmp_path / f"{nh}.csv", series(0.01, nh * 1e-9))
        text = text.replace(f"inductance = {nh}e-9", f'file = "{nh}.csv"')
    path.write_text(text)
    assert pyfmu.fit_parasitics(path).uncertainty["A"] == pytest.approx(expected, rel=0.05, abs=0)
    path = bench(tmp_path, triangle(), "frequency = '100 MHz'\n[instrument]\nshort_inductance = 0")
    assert pyfmu.fit_parasitics(path).pairs["A-C"].uncertainty == pytest.approx(0.102 * 4e-9, rel=1e-6, abs=0)


def test_the_result_goes_into_a_copy_of_a_device(tmp_path, capsys):
    old = pyfmu.Module(inductance_d=9e-9, inductance_s=9e-9, mutual_d_s=8e-9, baseplate_capacitance_p=1e-9)
    device = replace(pyfmu.load_device(MOSFET), module=old)
    source, target = pyfmu.save_device(device, tmp_path / "old.toml"), tmp_path / "new.toml"
    run(capsys, HT2000, "--device", source, "-o", target)
    new = pyfmu.load_device(target)
    assert new.mosfet == device.mosfet and new.module.baseplate_capacitance_p == 1e-9
    assert new.module.between("d", "s") == pytest.approx((2.32 + 4.45) * 1e-9, abs=0.02e-9)
    run(capsys, HT2000, "--device", source, "-o", target, "--mutual")
    module = pyfmu.load_device(target).module
    assert module.between("g1", "p") == pytest.approx(18.40e-9, abs=0.02e-9)
    assert np.linalg.eigvalsh(module.matrix).min() > 0
    path = bench(tmp_path, triangle("D", "P", "S"))
    for victim in (source, path):
        assert "would replace an input" in run(capsys, path, "--device", source, "-o", victim, status=2).err
    assert pyfmu.load_device(source) == device


@pytest.mark.parametrize(
    ("names", "roles"),
    [(("DC+", "AC", "DC-"), ""), (("P", "Out", "N"), ""), (("1", "2", "3"), "[roles]\nD = '1'\np = 2\ns = '3'")],
)
def test_output_alone_can_be_pasted(tmp_path, capsys, names, roles):
    assert "paste" in run(capsys, bench(tmp_path, triangle(*names), roles), "-o", tmp_path / "m.toml").err
    pasted = device_text(pyfmu.load_device(MOSFET)) + (tmp_path / "m.toml").read_text("utf-8")
    (tmp_path / "d.toml").write_text(pasted, "utf-8")
    expected = pyfmu.Module(inductance_d=1e-9, inductance_p=2e-9, inductance_s=3e-9)
    assert pyfmu.load_device(tmp_path / "d.toml").module == expected


def test_any_names_stay_text(tmp_path, capsys):
    path = bench(tmp_path, triangle("<b>", "=1+1", '../"$x$'))
    run(capsys, path, "-o", tmp_path / "m.toml", "--out", tmp_path)
    assert tomllib.loads((tmp_path / "m.toml").read_text("utf-8")) == {"module": {}}
    assert "<b>" not in (tmp_path / "report.html").read_text("utf-8")
    assert "\n'=1+1," in (tmp_path / "terminals.csv").read_text("utf-8")
    assert "[roles]" in run(capsys, path, "-o", tmp_path / "m.toml", "--device", MOSFET, status=2).err


def test_a_negative_terminal_is_written_only_with_mutual_terms(tmp_path, capsys):
    path = bench(tmp_path, {("D", "P"): 4, ("P", "S"): 4, ("D", "S"): 12})
    assert "negative" in run(capsys, path, "-o", tmp_path / "m.toml", status=2).err
    run(capsys, path, "-o", tmp_path / "m.toml", "--mutual", "--device", MOSFET)
    assert pyfmu.load_device(tmp_path / "m.toml").module.between("d", "s") == pytest.approx(12e-9, abs=0.02e-9)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("[[pair]]\nterminals = ['b', 'a']\ninductance = 1e-9", "line 11: .* given twice"),
        ("[[pair]]\nterminals = ['A', 'a']", "names A twice"),
        ("[[pair]]\nterminals = ['A']", "two names"),
        ("[[pair]]\nterminals = ['A', 'D']", "either an inductance or a file"),
        ("[[pair]]\nterminals = ['A', 'D']\ninductance = 3.99", "outside its range"),
        ("[[pair]]\nterminals = ['A', 'D']\nfile = 'none.csv'", "line 12: .* no such file"),
        ("f_max = 1e6", "only to a pair with a file"),
        ("[fixture]\nconnection = 'both'", "series or shunt"),
        ("[instrument]\nrelative_eror = 1", "did you mean 'relative_error'"),
        ("[roles]\nd = 'Q'", "no pair has the terminal"),
    ],
)
def test_bad_benches_are_refused(tmp_path, more, message):
    with pytest.raises(pyfmu.InputError, match=message):
        pyfmu.fit_parasitics(bench(tmp_path, triangle(), more))


def test_the_simulated_example_and_a_sweeps_report(tmp_path, capsys):
    example = runpy.run_path(str(EXAMPLES / "make_sweeps.py"))
    example["main"](tmp_path)
    found = pyfmu.fit_parasitics(tmp_path / "bench.toml")
    assert found.inductance == pytest.approx(example["TERMINALS"], rel=0.01, abs=0)
    assert found.consistent and not found.notes
    out = run(capsys, tmp_path / "pair_1.csv", "--short", tmp_path / "short.csv", "--out", tmp_path / "r").out
    assert "nF" in out and (tmp_path / "r" / "sweep_1.png").exists()
