"""Reports: CSV tables, plots and a self-contained page. Matplotlib loads only when one is written."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from pyfmu.devices import Device
from pyfmu.studies.result import Result

__all__ = ["write_report"]


def write_report(
    subject: Result | Sequence[dict[str, Any]],
    out: str | PathLike[str],
    *,
    device: Device | None = None,
    inputs: Iterable[str | PathLike[str]] = (),
) -> list[Path]:
    """Write a result, or a sweep's points, to the folder `out`. Returns the files; `report.html` is the last.

    `device` names a sweep's device, which its points do not. Nothing is written if it would replace one of `inputs`.
    """
    from pyfmu.report.result_page import result_page
    from pyfmu.report.style import plot_style
    from pyfmu.report.sweep_page import sweep_page

    with plot_style():
        page = result_page(subject) if isinstance(subject, Result) else sweep_page(subject, device)
    return page.write(Path(out), inputs)
