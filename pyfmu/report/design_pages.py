"""Which page reports which design study."""

from typing import TypeAlias

from pyfmu.report.gate_resistor_page import gate_resistor_page
from pyfmu.report.page import Page
from pyfmu.report.tolerance_page import tolerance_page
from pyfmu.studies.gate_resistor import GateResistor
from pyfmu.studies.tolerance_study import ToleranceStudy

Design: TypeAlias = ToleranceStudy | GateResistor


def design_page(subject: Design) -> Page:
    if isinstance(subject, ToleranceStudy):
        return tolerance_page(subject)
    return gate_resistor_page(subject)
