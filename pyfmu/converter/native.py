"""The loops that run once for each row of a profile, compiled on first use."""

import ctypes
import tempfile
from ctypes import c_char, c_char_p, c_double, c_int, c_void_p
from functools import cache
from pathlib import Path

from pyfmu.kernel.cache import cached_file
from pyfmu.kernel.compiler import LIBRARY_SUFFIX, compile_library, find_compiler

_UNITS = ("heating.c", "rainflow.c", "rows.c")


@cache
def library() -> ctypes.CDLL:
    sources = {name: (Path(__file__).parent / name).read_text("utf-8") for name in (*_UNITS, "exported.h")}

    def build() -> bytes:
        with tempfile.TemporaryDirectory(prefix="pyfmu-") as folder:
            for name, text in sources.items():
                Path(folder, name).write_text(text, "utf-8")
            return compile_library(find_compiler(), Path(folder), _UNITS, ["-O3"])

    loaded = ctypes.CDLL(str(cached_file("mission", repr(sources), LIBRARY_SUFFIX, build)))
    loaded.pyfmu_heat.argtypes = [c_void_p, c_void_p, c_void_p, c_void_p, c_int]
    loaded.pyfmu_rainflow.argtypes = [c_void_p, c_int, c_void_p, c_void_p, c_void_p]
    loaded.pyfmu_rows.argtypes = [
        c_char_p,
        c_int,
        c_char,
        c_char,
        c_void_p,
        c_int,
        c_int,
        c_char_p,
        c_int,
        c_double,
        c_void_p,
    ]
    return loaded
