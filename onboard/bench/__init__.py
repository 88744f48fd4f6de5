"""Runs that move the reference while no mission is under way. They may allocate."""
