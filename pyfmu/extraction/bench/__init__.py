"""From a bench's captures and curves to a device."""
