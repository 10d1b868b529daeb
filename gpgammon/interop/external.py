"""GNU Backgammon's external-player protocol."""

import socket
import socketserver
from contextlib import suppress

from gpgammon.cube.rules import CubeRule, NeverDoubles
from gpgammon.errors import GpgammonError, log
from gpgammon.interop.fibs import read_board_line
from gpgammon.interop.notation import write_moves
from gpgammon.interop.steps import moves_by_play
from gpgammon.players.player import Player

MAX_LINE_BYTES = 4096
_NO_CUBE = NeverDoubles()


def answer(player: Player, line: str, rule: CubeRule = _NO_CUBE, has_doubled: bool = False) -> str:
    """The reply to a board line: a play, or roll, double, take or drop. The cube is played as for money.

    `has_doubled` says that the last reply was a double. A double that comes straight back is a beaver, and is taken.
    """
    position, dice, cube, doubled, *_ = read_board_line(line)
    if doubled:
        return "take" if has_doubled or rule.takes(position) else "drop"
    if dice is None:
        return "double" if rule.doubles(position, cube, 0) else "roll"
    ranked = player.rank(position, dice)
    return write_moves(moves_by_play(position, dice)[ranked[0][0]], mark_hits=False) if ranked else ""


class PlayerServer(socketserver.ThreadingTCPServer):
    """A thread for each connection, so that one that hangs holds up no other."""

    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, player: Player, host: str, port: int, rule: CubeRule = _NO_CUBE) -> None:
        self.player, self.rule = player, rule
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
    last_reply = ""

    def handle(self) -> None:
        with suppress(OSError):
            while data := self.rfile.readline(MAX_LINE_BYTES):
                too_long = len(data) == MAX_LINE_BYTES and not data.endswith(b"\n")
                while too_long and data and not data.endswith(b"\n"):
                    data = self.rfile.readline(MAX_LINE_BYTES)
                # Each line ends with a newline and then a NUL, which is read at the start of the next.
                line = data.replace(b"\0", b"").decode(errors="replace").strip()
                if line or too_long:
                    self.last_reply = self._reply(line, too_long)
                    self.wfile.write(self.last_reply.encode() + b"\n")

    def _reply(self, line: str, too_long: bool) -> str:
        try:
            if too_long:
                raise GpgammonError(f"a line is over the limit of {MAX_LINE_BYTES} bytes")
            return answer(self.server.player, line, self.server.rule, self.last_reply == "double")
        except GpgammonError as error:
            log.warning("%s", error)
            return f"Error: {error}"
