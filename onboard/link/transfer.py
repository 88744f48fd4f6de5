"""Plans and rigs on their way in and out, a chunk to a line."""

import gc
import json
from binascii import a2b_base64, b2a_base64, crc32

from onboard import store
from onboard.board import Board
from onboard.documents import RefusalError
from onboard.link.messages import CHUNK_BYTES, MAX_DOCUMENT_BYTES


class Transfer:
    """Chunks gather in memory; the flash is touched only by a whole, checked document."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._name = ""
        self._staged = bytearray()
        self._reading = ("", b"")  # kept between chunks: a host may join in flight

    def put(self, words: list[str]) -> str:
        name, offset, chunk = _name(words[0]), int(words[1]), a2b_base64(words[2])
        self._board.require_idle()
        if offset == 0:
            self._name, self._staged = name, bytearray()
        if name != self._name or not 0 <= offset <= len(self._staged):
            raise RefusalError("a chunk is missing; upload again")
        if offset + len(chunk) > MAX_DOCUMENT_BYTES:
            raise RefusalError("the %s is over %d bytes" % (name, MAX_DOCUMENT_BYTES))
        if offset == len(self._staged):
            self._staged.extend(chunk)
        return "size=%d" % len(self._staged)

    def commit(self, words: list[str]) -> str:
        name, crc = _name(words[0]), int(words[1], 16)
        if name == self._name and crc32(self._staged) == crc:
            content = self._staged  # a copy might find no room
            self._name, self._staged = "", bytearray()
            self._reading = ("", b"")
            gc.collect()  # so that the document lands in one piece of the heap, not all over it
            self._board.install(name, content)
        elif crc != (self._board.plan_crc if name == "plan" else self._board.rig_crc):
            raise RefusalError("the %s did not arrive whole; upload again" % name)
        return ""

    def get(self, words: list[str]) -> str:
        """Reads the flash itself, so that the host verifies what a restart would find."""
        name, offset = _name(words[0]), max(int(words[1]), 0)
        content = self._reading[1] if offset and self._reading[0] == name else self._stored(name)
        self._reading = (name, content) if offset + CHUNK_BYTES < len(content) else ("", b"")
        chunk = b2a_base64(content[offset : offset + CHUNK_BYTES]).decode().strip()
        return "size=%d data=%s" % (len(content), chunk)

    def _stored(self, name: str) -> bytes:
        content = store.load(name)
        if content is None and name == "rig":
            content = json.dumps(self._board.rig.document.fields).encode()
        return content or b""


def _name(word: str) -> str:
    if word not in ("plan", "rig"):
        raise RefusalError("only a plan or a rig can be transferred")
    return word
