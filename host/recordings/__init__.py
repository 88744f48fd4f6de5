"""Recorded flights, as air for the emulator."""

from host.recordings.table import Recording, RecordingSettings, load_recording

__all__ = ["Recording", "RecordingSettings", "load_recording"]
