"""The flight recorder, which also keeps the mission's state. It never erases while armed."""
