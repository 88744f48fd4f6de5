"""A speed's last few seconds."""

from array import array


class History:
    def __init__(self, beats: int) -> None:
        self.length = 0  # beats before the newest
        self._ring_cms = array("h", bytes(2 * beats + 2))
        self._newest = 0
        self._most = beats

    def add(self, speed_cms: int) -> None:
        self._newest = self._newest + 1 if self._newest < self._most else 0
        self._ring_cms[self._newest] = speed_cms
        if self.length < self._most:
            self.length += 1

    def restart(self, speed_cms: int) -> None:
        self._ring_cms[self._newest] = speed_cms
        self.length = 0

    def ago_cms(self, beats: int) -> int:
        """The oldest speed, if it does not reach that far back."""
        return self._ring_cms[self._newest - (beats if beats < self.length else self.length)]
