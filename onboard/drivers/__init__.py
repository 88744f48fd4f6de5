"""One module for each chip or actuator. A driver is handed its bus and never blocks."""
