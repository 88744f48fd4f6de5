"""One module for each command, or group of commands. Heavy imports stay inside functions."""
