# Lets the whole firmware be imported on the unix port, which lacks a Pico's modules.
NO_PINS = """
import sys
class Absent:
    I2C = PWM = Pin = UART = None
if sys.platform != "rp2":
    sys.modules["machine"] = sys.modules["rp2"] = Absent
"""
