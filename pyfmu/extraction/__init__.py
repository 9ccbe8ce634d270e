"""From datasheets and measurements to parameters."""
