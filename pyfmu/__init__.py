"""Physics-based models of power semiconductors."""

__version__ = "0.1.0"
