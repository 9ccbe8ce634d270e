"""A datasheet, from whichever kind of file holds it."""

from pathlib import Path

from pyfmu.readers.datasheet import Datasheet
from pyfmu.readers.transistordatabase import read_transistordatabase


def read_datasheet(path: Path) -> Datasheet:
    """Read a transistordatabase JSON file."""
    return read_transistordatabase(path)
