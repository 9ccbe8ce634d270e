"""Which page reports which design study."""

from typing import TypeAlias

from pyfmu.converter.comparison import Comparison
from pyfmu.converter.max_current import MaxCurrent
from pyfmu.report.capability_page import comparison_page, max_current_page
from pyfmu.report.gate_resistor_page import gate_resistor_page
from pyfmu.report.page import Page
from pyfmu.report.tolerance_page import tolerance_page
from pyfmu.studies.gate_resistor import GateResistor
from pyfmu.studies.tolerance_study import ToleranceStudy

Design: TypeAlias = ToleranceStudy | GateResistor | MaxCurrent | Comparison


def design_page(subject: Design) -> Page:
    if isinstance(subject, ToleranceStudy):
        return tolerance_page(subject)
    if isinstance(subject, MaxCurrent):
        return max_current_page(subject)
    if isinstance(subject, Comparison):
        return comparison_page(subject)
    return gate_resistor_page(subject)
