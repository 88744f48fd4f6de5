"""The board as an airspeed sensor to an autopilot. Only a rig with `[output]` loads it."""
