"""Reading a rig, a plan or stored state without trusting it."""


class RefusalError(Exception):
    """The board will not do what it was asked. Its one argument is the reason, in words."""


class Document:
    """A JSON object whose every field is checked as it is taken."""

    def __init__(self, fields: object) -> None:
        if not isinstance(fields, dict):
            raise RefusalError("a table of settings is missing")
        self.fields: dict[str, object] = fields

    def has(self, key: str) -> bool:
        return self.fields.get(key) is not None

    def number(self, key: str, lowest: int, highest: int) -> int:
        return _checked(key, self.fields.get(key), lowest, highest)

    def numbers(self, key: str, lowest: int, highest: int) -> list[int]:
        return [_checked(key, value, lowest, highest) for value in self._list(key)]

    def word(self, key: str, choices: tuple[str, ...] = ()) -> str:
        value = self.fields.get(key)
        if not isinstance(value, str) or (choices and value not in choices):
            raise RefusalError("%s must be %s" % (key, " or ".join(choices) or "text"))
        return value

    def table(self, key: str) -> "Document":
        return Document(self.fields.get(key))

    def tables(self, key: str) -> "list[Document]":
        return [Document(fields) for fields in self._list(key)]

    def _list(self, key: str) -> list[object]:
        values = self.fields.get(key)
        if not isinstance(values, list):
            raise RefusalError("%s must be a list" % key)
        return values


def _checked(key: str, value: object, lowest: int, highest: int) -> int:
    if not isinstance(value, int) or not lowest <= value <= highest:
        raise RefusalError("%s must be a whole number from %d to %d" % (key, lowest, highest))
    return value
