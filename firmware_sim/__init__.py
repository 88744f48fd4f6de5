"""Runs the unchanged firmware against emulated air, sensors and faults."""
