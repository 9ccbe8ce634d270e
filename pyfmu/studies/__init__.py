"""The experiments that users run: checks, a simulation and its figures."""
