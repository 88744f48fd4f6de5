"""From samples to one pressure and one speed for each sensor."""
