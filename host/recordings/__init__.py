"""Recorded flights, as air for the emulator."""

from host.recordings.recording import Recording, load_recording
from host.recordings.settings import RecordingSettings

__all__ = ["Recording", "RecordingSettings", "load_recording"]
