"""Devices: their record, their files and the bundled ones."""

from pyfmu.devices.catalogue import bundled_devices, load_device
from pyfmu.devices.device import Device
from pyfmu.devices.device_file import save_device
from pyfmu.devices.heat_path import HeatPath, Layer

__all__ = ["Device", "HeatPath", "Layer", "bundled_devices", "load_device", "save_device"]
