"""Showing and forwarding a flight while it is recorded."""
