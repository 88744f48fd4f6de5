"""The air: where it comes from, and what each probe makes of it."""
