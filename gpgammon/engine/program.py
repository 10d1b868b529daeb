"""The interpreter for lowered trees. Each instruction runs across a block of plays."""

from gpgammon.engine.board import COUNTS, SIDE_CELLS, SIDE_FIELDS, checkers, read_side
from gpgammon.engine.jit import inlined, routine
from gpgammon.engine.machine import FLOAT64S, INT, Pointer, call, float64_at, int64_at, skip
from gpgammon.engine.plays import CAPACITY
from gpgammon.engine.scorer import CODE, CONSTANTS, EVALUATE, LENGTH

LANES = 128
VECTOR = 16

# Functions of registers.
ADD, SUB, MUL, IF, GREATER, SMALLER, AND, OR, NOT, CALL = range(10)
# Leaves. QUERY looks up a cell's count; SHORT_QUERY tells only none, one and more apart, which is faster.
CONSTANT, QUERY, SHORT_QUERY, TERMINAL = range(10, 14)
# Made by lowering: `a * scale + shift`, and `score += a * weight`.
AFFINE, ACCUMULATE = range(14, 16)

# An instruction is a row of int64. A, B and C are registers; OPERAND is a cell or a function's address;
# NUMBERS is where its constants start.
OP, TARGET, A, B, C, OPERAND, NUMBERS = range(7)
INSTRUCTION_FIELDS = 7


@routine(INT(INT, FLOAT64S, FLOAT64S, FLOAT64S, FLOAT64S, INT))
def apply_standard(op: int, out: Pointer, a: Pointer, b: Pointer, c: Pointer, lanes: int) -> int:
    """What the standard functions mean. A function from a primitives file has the same signature."""
    if op == ADD:
        for lane in range(lanes):
            out[lane] = a[lane] + b[lane]
    elif op == SUB:
        for lane in range(lanes):
            out[lane] = a[lane] - b[lane]
    elif op == MUL:
        for lane in range(lanes):
            out[lane] = a[lane] * b[lane]
    elif op == IF:
        for lane in range(lanes):
            when_true, when_false = b[lane], c[lane]
            out[lane] = when_true if a[lane] != 0.0 else when_false
    elif GREATER <= op <= SMALLER:
        larger, smaller = (a, b) if op == GREATER else (b, a)
        for lane in range(lanes):
            out[lane] = larger[lane] > smaller[lane]
    elif op == AND:
        for lane in range(lanes):
            out[lane] = (a[lane] != 0.0) & (b[lane] != 0.0)
    elif op == OR:
        for lane in range(lanes):
            out[lane] = (a[lane] != 0.0) | (b[lane] != 0.0)
    else:
        for lane in range(lanes):
            out[lane] = a[lane] == 0.0
    return 0


@inlined
def _query(op: int, cell: int, by_count: Pointer, boards: Pointer, out: Pointer, lanes: int) -> None:
    seat = 1 if cell >= SIDE_CELLS else 0
    point = (cell - seat * SIDE_CELLS) & 31
    fields = skip(boards, seat * SIDE_FIELDS * CAPACITY)
    if op == SHORT_QUERY:
        bit = (1 << point) & 0x3FFFFFF
        none, one, more = by_count[0], by_count[1], by_count[2]
        for lane in range(lanes):
            side = read_side(skip(fields, lane), CAPACITY)
            few = one if side.ones & bit else none
            out[lane] = more if (side.twos | side.fours | side.eights) & bit else few
    else:
        for lane in range(lanes):
            out[lane] = by_count[checkers(read_side(skip(fields, lane), CAPACITY), point) & (COUNTS - 1)]


@routine(EVALUATE)
def run_program(
    scorer: Pointer, all_boards: Pointer, all_scores: Pointer, bounds: Pointer, rolls: int, scratch: int
) -> int:
    code, numbers, registers = int64_at(scorer[CODE]), float64_at(scorer[CONSTANTS]), float64_at(scratch)
    stop = bounds[rolls]
    for start in range(0, stop, LANES):
        used = min(LANES, stop - start)
        # Spare lanes compute rubbish that nobody reads, and save a scalar loop for the remainder.
        lanes = (used + VECTOR - 1) & -VECTOR
        boards, scores = skip(all_boards, start), skip(all_scores, start)
        for index in range(scorer[LENGTH]):
            instruction = skip(code, index * INSTRUCTION_FIELDS)
            op, operand = instruction[OP], instruction[OPERAND]
            out, a = skip(registers, instruction[TARGET] * LANES), skip(registers, instruction[A] * LANES)
            given = skip(numbers, instruction[NUMBERS])
            if op <= CALL:
                b, c = skip(registers, instruction[B] * LANES), skip(registers, instruction[C] * LANES)
                call(operand, (op, out, a, b, c, used if op == CALL else lanes))
            elif op == ACCUMULATE:
                weight = given[0]
                for lane in range(lanes):
                    scores[lane] += weight * a[lane]
            elif op == AFFINE:
                scale, shift = given[0], given[1]
                for lane in range(lanes):
                    out[lane] = a[lane] * scale + shift
            elif op == CONSTANT:
                value = given[0]
                for lane in range(lanes):
                    out[lane] = value
            elif op == TERMINAL:
                call(operand, (out, boards, used))
            else:
                _query(op, operand, given, boards, out, lanes)
    return 0
