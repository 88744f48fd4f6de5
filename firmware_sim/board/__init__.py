"""The emulated Pico. These modules run inside the MicroPython process, beside the firmware."""
