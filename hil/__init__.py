"""Acceptance tests for a rig on any serial port, real or emulated."""
