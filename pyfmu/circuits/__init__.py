"""Test cells composed from the parts in `physics`, and the figures read off their waveforms."""
