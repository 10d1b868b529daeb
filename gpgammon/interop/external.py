"""GNU Backgammon's external-player protocol. The player never doubles, and always takes."""

import logging
import socket
import socketserver
from contextlib import suppress

from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.notation import moves_by_play, write_moves
from gpgammon.players.player import Player
from gpgammon.position import Position

MAX_LINE_BYTES = 4096
# The fields of a board line, counted from the first of its 26 counts.
_FIRST_COUNT = 6
_TURN, _DICE, _OTHER_DICE, _DOUBLED = 26, 27, 29, 34

log = logging.getLogger("gpgammon")


def answer(player: Player, line: str) -> str:
    fields = line.strip().split(":")
    if fields[0].lower() != "board" or len(fields) <= _FIRST_COUNT + _DOUBLED:
        raise GpgammonError(f"expected a board line, got {quoted(line)}")
    try:
        numbers = [int(field) for field in fields[_FIRST_COUNT : _FIRST_COUNT + _DOUBLED + 1]]
    except ValueError:
        raise GpgammonError(f"a board line must hold whole numbers: {quoted(line)}") from None
    if numbers[_DOUBLED]:
        return "take"
    positive = tuple(max(count, 0) for count in numbers[1:_TURN])
    negative = tuple(max(-count, 0) for count in numbers[_TURN - 2 :: -1])
    position = Position(negative, positive) if numbers[_TURN] < 0 else Position(positive, negative)
    first = _DICE if numbers[_DICE] else _OTHER_DICE
    dice = numbers[first], numbers[first + 1]
    if dice == (0, 0):
        return "roll"
    ranked = player.rank(position, dice)
    return write_moves(moves_by_play(position, dice)[ranked[0][0]], mark_hits=False) if ranked else ""


class PlayerServer(socketserver.ThreadingTCPServer):
    """A thread for each connection, so that one that hangs holds up no other."""

    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, player: Player, host: str, port: int) -> None:
        self.player = player
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Connection)
        except (OSError, TypeError) as error:
            raise GpgammonError(
                f"cannot listen on {host}:{port}: {getattr(error, 'strerror', None) or error}"
            ) from None


class _Connection(socketserver.StreamRequestHandler):
    server: PlayerServer
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with suppress(OSError):
            while data := self.rfile.readline(MAX_LINE_BYTES):
                too_long = len(data) == MAX_LINE_BYTES and not data.endswith(b"\n")
                while too_long and data and not data.endswith(b"\n"):
                    data = self.rfile.readline(MAX_LINE_BYTES)
                # Each line ends with a newline and then a NUL, which is read at the start of the next.
                line = data.replace(b"\0", b"").decode(errors="replace").strip()
                if line or too_long:
                    self.wfile.write(self._reply(line, too_long).encode() + b"\n")

    def _reply(self, line: str, too_long: bool) -> str:
        try:
            if too_long:
                raise GpgammonError(f"a line is over the limit of {MAX_LINE_BYTES} bytes")
            return answer(self.server.player, line)
        except GpgammonError as error:
            log.warning("%s", error)
            return f"Error: {error}"
