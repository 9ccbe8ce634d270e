"""Running independent jobs on all cores."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from pyfmu.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_parallel(
    function: Callable[[Item], Outcome], items: Iterable[Item], jobs: int = -1, threads: bool = False
) -> Iterator[Outcome]:
    """The outcomes, in order. `jobs` counts workers; -1 is one a core.

    `threads` suits work that is nearly all in the kernel, which runs outside the interpreter lock.
    """
    import joblib

    if jobs == 0:
        raise InputError("jobs must not be 0")
    workers = joblib.Parallel(jobs, prefer="threads" if threads else "processes", return_as="generator")
    yield from workers(joblib.delayed(function)(item) for item in items)
