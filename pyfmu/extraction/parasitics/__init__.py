"""A package's inductances from the impedances between its terminals."""
