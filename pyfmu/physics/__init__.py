"""The equations, in SI units, written once for floats, arrays and symbols. No I/O."""
