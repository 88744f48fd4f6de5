"""The decisions. Readings and elapsed time go in, a verdict comes out; no hardware, no clock."""
