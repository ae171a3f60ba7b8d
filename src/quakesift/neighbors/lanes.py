"""The two short vector operations that a node's bound needs.

LLVM unrolls loops this short into scalar code, so they are written as vector instructions.
It lowers those to whatever width the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

BANDS = 16


def _halves(context: Any, builder: Any, kind: Any, array: Any, row: Any, width: int) -> list:
    """Both halves of a row of a C-ordered matrix with 2 · width columns."""
    vector = ir.VectorType(context.get_value_type(kind.dtype), width)
    data = context.make_array(kind)(context, builder, array).data
    start = builder.gep(data, [builder.mul(row, row.type(2 * width))])
    return [
        builder.load(
            builder.bitcast(cgutils.gep(builder, start, offset), vector.as_pointer()),
            align=4,
            typ=vector,
        )
        for offset in (0, width)
    ]


def _pack(builder: Any, values: list) -> Any:
    vector = ir.Constant(ir.VectorType(values[0].type, len(values)), ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _pick(builder: Any, comparison: str, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, left, right), left, right)


def _fold(builder: Any, vector: Any, combine: Any) -> Any:
    while (half := vector.type.count // 2) >= 1:
        mask = ir.VectorType(ir.IntType(32), half)
        low, high = (
            builder.shuffle_vector(vector, vector, mask(list(range(first, first + half))))
            for first in (0, half)
        )
        vector = combine(low, high)
    return builder.extract_element(vector, ir.IntType(32)(0))


def _least_product(typing_context: Any, state: Any, node: Any, time: Any) -> Any:
    """min over b < BANDS of (time − state[node, b]) · state[node, BANDS + b], in float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        latest, weight = _halves(context, builder, state, arguments[0], arguments[1], BANDS)
        product = builder.fmul(builder.fsub(_pack(builder, [arguments[2]] * BANDS), latest), weight)
        return _fold(builder, product, lambda low, high: _pick(builder, "<", low, high))

    return types.float32(state, types.int64, types.float32), generate


def _squared_gap(typing_context: Any, box: Any, node: Any, x: Any, y: Any, z: Any, w: Any) -> Any:
    """The squared distance from a point to the four-dimensional box in row `node`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low, high = _halves(context, builder, box, arguments[0], arguments[1], 4)
        point = _pack(builder, list(arguments[2:]))
        gap = builder.fsub(point, _pick(builder, "<", high, _pick(builder, ">", low, point)))
        return _fold(builder, builder.fmul(gap, gap), builder.fadd)

    return types.float64(box, types.int64, *[types.float64] * 4), generate


least_product: Any = intrinsic(_least_product)
squared_gap: Any = intrinsic(_squared_gap)
