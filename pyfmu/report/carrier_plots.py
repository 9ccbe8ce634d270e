"""The stored carriers through the base while a device switches."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from pyfmu.circuits.system import Array
from pyfmu.report.style import grid
from pyfmu.report.waveform_plots import Span, time_axis
from pyfmu.studies.result import CarrierProfile

_MAP_TIMES, _MAP_DEPTHS, _SNAPSHOTS = 400, 240, 7
_MICROMETRE = 1e-6


def carrier_figure(profile: CarrierProfile, spans: Mapping[str, Span], side: str) -> Figure:
    """For each span, a map of density over time and depth, and under it profiles at the times marked on it."""
    figure, axes = grid(2, len(spans), 3.1, sharey="row")
    depths = np.linspace(0, profile.base_width, _MAP_DEPTHS)
    maps = [_resampled(profile, np.linspace(*span, _MAP_TIMES), depths) for span in spans.values()]
    peak = max(float(np.nanmax(density, initial=1e16)) for density in maps)
    exponent = int(np.log10(peak * 1e-6))
    unit = 1e6 * 10.0**exponent
    density_label = f"Excess carriers (10{str(exponent).translate(str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹'))} cm⁻³)"
    depth_label, width = f"Depth from the {side} (µm)", profile.base_width / _MICROMETRE
    colours = colormaps["viridis"](np.linspace(0, 0.9, _SNAPSHOTS))

    for (above, below), (title, span), density in zip(axes.T, spans.items(), maps, strict=True):
        tick, time_unit = time_axis(span)
        times = np.linspace(0, (span[1] - span[0]) / tick, _MAP_TIMES)
        image = above.imshow(
            density.T / unit,
            extent=(0, times[-1], 0, width),
            origin="lower",
            aspect="auto",
            cmap=colormaps["YlOrRd"].with_extremes(bad="#d9dee5"),
            vmin=0,
            vmax=peak / unit,
        )
        above.set(title=title, xlabel=f"Time ({time_unit})")
        above.grid(False)
        for k, colour in zip(_snapshots(density), colours, strict=False):
            above.plot(times[k], 0.975 * width, "v", color=colour, markeredgecolor="white", clip_on=False, markersize=9)
            label = f"{float(f'{times[k]:.3g}'):g} {time_unit}"
            below.plot(depths / _MICROMETRE, np.nan_to_num(density[k]) / unit, color=colour, label=label)
        below.set(xlabel=depth_label, xlim=(0, width), ylim=(0, 1.25 * peak / unit))
        below.legend(ncols=4, loc="upper center", columnspacing=1.0, handlelength=1.2)
    axes[0, 0].set_ylabel(depth_label)
    axes[1, 0].set_ylabel(density_label)
    figure.colorbar(image, ax=axes[0], label=density_label, pad=0.015)
    return figure


def _resampled(profile: CarrierProfile, times: Array, depths: Array) -> Array:
    """Density[time, depth] on an even grid; NaN outside the plasma."""
    positions, densities = (
        np.array([np.interp(times, profile.time, column) for column in values.T]).T
        for values in (profile.depth, profile.density)
    )
    # The edges are sampled half a step inside, so that a depleted layer too thin to see leaves no stripe.
    inside = np.clip(depths, depths[1] / 2, depths[-1] - depths[1] / 2)
    rows = [np.interp(inside, x, p, left=np.nan, right=np.nan) for x, p in zip(positions, densities, strict=True)]
    return np.asarray(np.maximum(rows, 0.0))


def _snapshots(density: Array) -> list[int]:
    """Rows at even steps of the stored charge, since most of its change happens in a small part of the time."""
    steps = np.abs(np.diff(np.nansum(density, axis=1)))
    change = np.append(0.0, np.cumsum(steps))
    rows = np.searchsorted(change, np.linspace(0, change[-1], _SNAPSHOTS)[:-1])
    return sorted({*rows.tolist(), len(density) - 1})
