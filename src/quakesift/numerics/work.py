"""A kernel's work array, on its stack."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _work_array(typing_context: Any, rows: Any, columns: Any) -> Any:
    """An unset float32 matrix of a constant shape, which lasts until the kernel returns.

    The compiler knows that it overlaps no other array, so loops within it vectorise.
    """
    if not all(isinstance(each, types.IntegerLiteral) for each in (rows, columns)):
        return None
    kind, height, width = types.float32[:, ::1], rows.literal_value, columns.literal_value

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = cgutils.alloca_once(builder, context.get_data_type(kind.dtype), height * width)
        array, size = context.make_array(kind)(context, builder), cgutils.intp_t
        shape, strides = [size(height), size(width)], [size(4 * width), size(4)]
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size(4), meminfo=None
        )
        return array._getvalue()

    return kind(rows, columns), generate


work_array: Any = intrinsic(prefer_literal=True)(_work_array)
