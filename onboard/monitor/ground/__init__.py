"""The check against ground velocity. A rig without aiding loads none of it."""
