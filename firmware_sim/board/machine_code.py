"""Gives firmware that runs from its source the machine code that a flashed board has."""

from onboard import marks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def use_twins(twins: dict[str, str]) -> None:
    """Before the firmware is imported. `twins` has each function's text for viper."""

    def machine_code(function: "Any") -> "Any":
        names, made = function.__globals__, {}  # type: Any, Any
        try:
            exec(twins["%s.%s" % (names["__name__"], function.__name__)], names, made)
        except SyntaxError:  # this port has no viper
            return function
        return made[function.__name__]

    marks.machine_code = machine_code
