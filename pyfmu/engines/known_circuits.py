"""The circuits that the engines built on exports can assemble."""

from pyfmu.circuits.chopper import Chopper
from pyfmu.circuits.recovery import RecoveryCircuit
from pyfmu.circuits.system import Run
from pyfmu.errors import InputError


def known_circuit(run: Run, engine: str) -> Chopper | RecoveryCircuit:
    if isinstance(run.system, Chopper | RecoveryCircuit):
        return run.system
    raise InputError(
        f"the {engine} engine has no {type(run.system).__name__} circuit; use the kernel or the reference engine"
    )
