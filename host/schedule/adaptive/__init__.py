"""The rule by which the board chooses its own dates: solving for it, and pricing it."""
