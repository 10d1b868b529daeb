"""Several terminals as a single function, once they are used enough to repay making it."""

from functools import lru_cache

from llvmlite import ir

from gpgammon.engine.compiler.lanes import SPAN
from gpgammon.engine.compiler.numba_internals import MachineCode, machine_code
from gpgammon.engine.compiler.tracing import Tracer
from gpgammon.engine.programs.traced_terminals import SIGNATURE, TRACEABLE, terminal_function, write_loop

# Making a program's machine code takes about as long as it saves in this many games, whatever its length.
GAMES_TO_REPAY = 10_000

_ENTRY = "read_terminals"
_INT = ir.IntType(64)


class TerminalGroup:
    """Its function is called as a terminal is, for up to SPAN plays. It writes a row of SPAN for each terminal."""

    def __init__(self, addresses: tuple[int, ...]) -> None:
        # Holding these keeps their code, and so their addresses, for as long as the group can be found by them.
        self._traceable = {address: TRACEABLE[address] for address in addresses if address in TRACEABLE}
        self.addresses = addresses
        self._games, self._has_failed = 0, False
        self._code: list[MachineCode] = []  # two threads may both make it, and both are then in use

    @property
    def address(self) -> int:
        """The function's, or 0 until it is made."""
        return self._code[0].address if self._code else 0

    def expect(self, games: int) -> None:
        self._games += games
        if self._games >= GAMES_TO_REPAY and not (self._code or self._has_failed):
            if code := machine_code(self._module, _ENTRY):
                self._code.append(code)
            self._has_failed = not code

    def _module(self) -> str:
        """The terminals that cannot be traced are called one by one."""
        module, traced = ir.Module(), {}
        with terminal_function(module, _ENTRY) as (builder, (out, boards, lanes)):
            for row, address in enumerate(self.addresses):
                if address in self._traceable:
                    traced[row * SPAN] = self._traceable[address].source
                else:
                    callee = builder.inttoptr(_INT(address), SIGNATURE.as_pointer())
                    builder.call(callee, [builder.gep(out, [_INT(row * SPAN)]), boards, lanes])
            write_loop(Tracer(builder, "run"), traced, out, boards, lanes)
        return str(module)


@lru_cache(maxsize=256)
def terminal_group(addresses: tuple[int, ...]) -> TerminalGroup:
    """A network in training is a new scorer after each step, but it reads the same terminals."""
    return TerminalGroup(addresses)
