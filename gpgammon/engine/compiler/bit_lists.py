"""The places of a mask's bits as a list, with no branch that depends on the mask."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpgammon.engine.compiler.lanes import broadcast
from gpgammon.engine.compiler.numba_internals import cgutils, has_feature

_BYTE, _WORD, _INDEX = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_BYTE_STARTS, _TABLE = (0, 8, 16), "places_of_bits"


@intrinsic
def list_bits(_typing: Any, out: Any, mask: Any, base: Any) -> Any:
    """Write `base` plus the place of each bit of a mask, lowest first, and return how many there are.

    The mask has 24 bits, of which 16 at most are set. Up to 16 more places are spoilt.
    """

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        write = _list_by_compressing if has_feature("avx512vbmi2") else _list_by_bytes
        write(builder, *args)
        return builder.zext(builder.ctpop(args[1]), _INDEX)

    return types.int64(out, types.int32, types.int32), build


def _list_by_compressing(builder: Any, out: Any, mask: Any, base: Any) -> None:
    kind, flags = ir.VectorType(_BYTE, 32), ir.VectorType(ir.IntType(1), 32)
    name, signature = "llvm.x86.avx512.mask.compress.v32i8", ir.FunctionType(kind, [kind, kind, flags])
    compress, every = cgutils.get_or_insert_function(builder.module, signature, name), kind(list(range(32)))
    kept = builder.call(compress, [every, every, builder.bitcast(mask, flags)])
    _store_added(builder, out, builder.shuffle_vector(kept, kept, ir.VectorType(_WORD, 16)(list(range(16)))), base)


def _list_by_bytes(builder: Any, out: Any, mask: Any, base: Any) -> None:
    if _TABLE not in builder.module.globals:
        lists = ([low + bit for bit in range(8) if byte >> bit & 1] for low in _BYTE_STARTS for byte in range(256))
        rows = bytearray().join(bytes(places).ljust(8, b"\0") for places in lists)
        cgutils.global_constant(builder.module, _TABLE, ir.ArrayType(_BYTE, len(rows))(rows)).align = 8
    table = builder.bitcast(builder.module.globals[_TABLE], ir.VectorType(_BYTE, 8).as_pointer())
    for part, low in enumerate(_BYTE_STARTS):
        byte = builder.zext(builder.and_(builder.lshr(mask, _WORD(low)), _WORD(255)), _INDEX)
        _store_added(builder, out, builder.load(builder.gep(table, [builder.add(byte, _INDEX(256 * part))])), base)
        out = builder.gep(out, [builder.ctpop(byte)])


def _store_added(builder: Any, out: Any, places: Any, base: Any) -> None:
    kind = ir.VectorType(_WORD, places.type.count)
    values = builder.add(builder.zext(places, kind), broadcast(builder, base, kind.count))
    builder.store(values, builder.bitcast(out, kind.as_pointer()), align=4)
