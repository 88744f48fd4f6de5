"""The mark for functions that `flash` also compiles to machine code. See docs/code.md."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    Function = TypeVar("Function")


def machine_code(function: "Function") -> "Function":
    """All that such a function calculates or compares is a whole number, and `and` and `or` give
    only a truth. In machine code, no index into a name annotated as bytes is checked."""
    return function
