"""A package's parasitics as tables of text, for the terminal and the page."""

from pyfmu.extraction.parasitics.mutual import MutualFit
from pyfmu.extraction.parasitics.result import Parasitics
from pyfmu.quantities import format_quantity, prefix_for

VERDICTS = {
    True: "The pairs agree with one inductance for each terminal, within their uncertainty.",
    False: "The pairs do not agree with one inductance for each terminal. Go by the scatter, or use the mutual fit.",
    None: "No pair is spare, so the residuals are zero and check nothing. One more pair would test the result.",
}


def terminals(found: Parasitics) -> list[list[str]]:
    rows = [
        [name, _with_error(value, found.uncertainty[name], "H"), _beside(found.scatter.get(name), value)]
        for name, value in found.inductance.items()
    ]
    return _filled(["Terminal", "Inductance", "Scatter"], rows)


def pairs(found: Parasitics) -> list[list[str]]:
    rows = []
    for name, pair in found.pairs.items():
        figures = pair.figures
        rows.append(
            [
                name,
                _with_error(pair.inductance, pair.uncertainty, "H"),
                _with_error(pair.resistance, figures["resistance_uncertainty_ohm"], "Ohm"),
                _with_error(pair.capacitance, figures["capacitance_uncertainty_F"], "F"),
                format_quantity(figures["resonance_Hz"], "Hz") if pair.capacitance else "",
                f"{pair.fit.misfit:.2%}" if pair.fit else "",
                _beside(found.residual.get(name), pair.inductance, "+"),
                _beside(found.mutual.residual[name] if found.mutual else None, pair.inductance, "+"),
            ]
        )
    first = "Pair" if found.inductance else "Sweep"
    return _filled([first, "L", "R", "C", "Resonance", "Misfit", "Residual", "With mutual terms"], rows)


def matrix(fit: MutualFit) -> list[list[str]]:
    divisor, unit = prefix_for(max(fit.inductance.values()), "H")
    entries = fit.mutual | {(b, a): value for (a, b), value in fit.mutual.items()}
    entries |= {(name, name): value for name, value in fit.inductance.items()}
    rows = [[a, *(f"{entries[a, b] / divisor: z.2f}" for b in fit.inductance)] for a in fit.inductance]
    return [[unit, *(f" {name}" for name in fit.inductance)], *rows]


def _filled(header: list[str], rows: list[list[str]]) -> list[list[str]]:
    """Without its empty columns; nothing if there are no rows."""
    kept = [k for k in range(len(header)) if any(row[k] for row in rows)]
    return [[row[k] for k in kept] for row in (header, *rows)] if rows else []


def _with_error(value: float | None, error: float, unit: str) -> str:
    if value is None:
        return ""
    divisor, shown = prefix_for(max(abs(value), error), unit)
    return f"{value / divisor:.4g} ± {float(f'{error / divisor:.2g}'):g} {shown}"


def _beside(value: float | None, reference: float, sign: str = "") -> str:
    """An inductance in the unit of another."""
    divisor, unit = prefix_for(reference or 1e-9, "H")
    return "" if value is None else f"{value / divisor:{sign}z.2f} {unit}"
