"""Checks read, and report what they find. None of them changes a state."""
