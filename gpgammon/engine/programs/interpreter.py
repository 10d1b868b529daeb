"""The interpreter for lowered trees. Each instruction runs across a block of plays."""

from gpgammon.engine.compiler.jit import inlined, routine
from gpgammon.engine.compiler.lanes import LANES, Lanes, by_count, by_few, greater, load, same, save, where
from gpgammon.engine.compiler.machine import FLOAT64S, INT, Pointer, call, float64_at, int64_at, integer, skip
from gpgammon.engine.rules.board import SIDE_CELLS, SIDE_FIELDS
from gpgammon.engine.rules.plays import CAPACITY, pad
from gpgammon.engine.scorers.scorer import CODE, CONSTANTS, EVALUATE, LENGTH

# Functions of registers.
ADD, SUB, MUL, IF, GREATER, SMALLER, AND, OR, NOT, CALL = range(10)
# Leaves. QUERY looks up a cell's count; SHORT_QUERY tells only none, one and more apart, which is faster.
CONSTANT, QUERY, SHORT_QUERY, TERMINAL = range(10, 14)
# Made by lowering: `a * scale + shift`, and `score += a * weight`.
AFFINE, ACCUMULATE = range(14, 16)
# Two operations in one pass, rounded as they would be apart: `score += (a * b) * weight`, `a + (b * scale + shift)`
# and `a + b * c`.
ACCUMULATE_PRODUCT, ADD_AFFINE, ADD_PRODUCT = range(16, 19)
# Likewise `a * (b * c)`, and `score += (a * (b * c)) * weight`.
TRIPLE, ACCUMULATE_TRIPLE = range(19, 21)

# An instruction is a row of int64. A, B and C are registers; OPERAND is a cell or a function's address;
# NUMBERS is where its constants start.
OP, TARGET, A, B, C, OPERAND, NUMBERS = range(7)
INSTRUCTION_FIELDS = 7


@routine(INT(INT, FLOAT64S, FLOAT64S, FLOAT64S, FLOAT64S, INT))
def apply_standard(op: int, out: Pointer, a: Pointer, b: Pointer, c: Pointer, lanes: int) -> int:
    """The standard functions on arrays, for folding and fitting. A user's function has the same signature."""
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
def _query(op: int, cell: int, table: Pointer, boards: Pointer) -> Lanes:
    seat = 1 if cell >= SIDE_CELLS else 0
    planes, point = skip(boards, seat * SIDE_FIELDS * CAPACITY), cell - seat * SIDE_CELLS
    return by_few(planes, CAPACITY, point, table) if op == SHORT_QUERY else by_count(planes, CAPACITY, point, table)


@inlined
def _logic(op: int, a: Lanes, b: Lanes) -> Lanes:
    true, false = same(1.0), same(0.0)
    if op == GREATER:
        return greater(a, b)
    if op == SMALLER:
        return greater(b, a)
    if op == AND:
        return where(a, where(b, true, false), false)
    if op == OR:
        return where(a, true, where(b, true, false))
    return where(a, false, true)


@inlined
def _interpret(
    code: Pointer, length: int, numbers: Pointer, boards: Pointer, scores: Pointer, registers: Pointer
) -> None:
    score = load(scores)
    for index in range(length):
        instruction = skip(code, index * INSTRUCTION_FIELDS)
        op, given = instruction[OP], skip(numbers, instruction[NUMBERS])
        out, a = skip(registers, instruction[TARGET] * LANES), skip(registers, instruction[A] * LANES)
        b, c = skip(registers, instruction[B] * LANES), skip(registers, instruction[C] * LANES)
        if op == ACCUMULATE_PRODUCT:
            score = score + same(given[0]) * (load(a) * load(b))
        elif op == ACCUMULATE_TRIPLE:
            score = score + same(given[0]) * (load(a) * (load(b) * load(c)))
        elif op == TRIPLE:
            save(out, load(a) * (load(b) * load(c)))
        elif op == ACCUMULATE:
            score = score + same(given[0]) * load(a)
        elif op == ADD_AFFINE:
            save(out, load(a) + (load(b) * same(given[0]) + same(given[1])))
        elif op == ADD_PRODUCT:
            save(out, load(a) + load(b) * load(c))
        elif op == AFFINE:
            save(out, load(a) * same(given[0]) + same(given[1]))
        elif op == MUL:
            save(out, load(a) * load(b))
        elif op == ADD:
            save(out, load(a) + load(b))
        elif op == SUB:
            save(out, load(a) - load(b))
        elif op == IF:
            save(out, where(load(a), load(b), load(c)))
        elif op == TERMINAL:
            call(instruction[OPERAND], (out, boards, integer(LANES)))
        elif op == CALL:
            call(instruction[OPERAND], (op, out, a, b, c, integer(LANES)))
        elif op == CONSTANT:
            save(out, same(given[0]))
        elif op < CALL:
            save(out, _logic(op, load(a), load(b)))
        else:
            save(out, _query(op, instruction[OPERAND], given, boards))
    save(scores, score)


@routine(EVALUATE)
def run_program(scorer: Pointer, boards: Pointer, scores: Pointer, bounds: Pointer, rolls: int, scratch: int) -> int:
    code, numbers = int64_at(scorer[CODE]), float64_at(scorer[CONSTANTS])
    pad(boards, bounds[rolls])
    for start in range(0, bounds[rolls], LANES):
        _interpret(code, scorer[LENGTH], numbers, skip(boards, start), skip(scores, start), float64_at(scratch))
    return 0
