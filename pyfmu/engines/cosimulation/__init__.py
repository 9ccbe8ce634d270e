"""The master of the `fmu` engine, and the FMU instances that it couples."""
