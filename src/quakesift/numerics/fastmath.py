"""Logarithms and exponentials that vectorise.

numba calls the C library for `log` and `exp`, one value at a time. These polynomial versions are
inlined, so a loop over pairs of events runs on the processor's vector units.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from quakesift.numerics.jit import inline

f32 = np.float32


def _bit_cast(source: Any, target: Any) -> Any:
    def typer(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typer)


_to_bits = _bit_cast(types.float32, types.int32)
_from_bits = _bit_cast(types.int32, types.float32)
_double_to_bits = _bit_cast(types.float64, types.int64)


@inline
def log2_floor(x: float) -> float:
    """A lower bound on log2(x), at most 0.087 below it, read from the bits of x ≥ 0."""
    return _double_to_bits(x) * 2.0**-52 - 1023.0


@inline
def log32(x: Any) -> Any:
    """ln(x) of a positive float32, to about 1e-7 of its size."""
    # Split x into 2^e · m with m in [√½, √2), then sum the series of ln((1 + s) / (1 − s)).
    bits = _to_bits(x)
    exponent = np.int32(np.int32(bits - np.int32(0x3F3504F3)) >> np.int32(23))
    mantissa = _from_bits(np.int32(bits - np.int32(exponent << np.int32(23))))
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    z = s * s
    series = f32(2) + z * (f32(2 / 3) + z * (f32(2 / 5) + z * f32(0.2957)))
    return s * series + f32(exponent) * f32(0.6931471805599453)


@inline
def exp32(x: Any) -> Any:
    """e^x of a float32 below 88, to a few parts in a million; at least 2^-100."""
    # The floor keeps products of the result clear of subnormal numbers, which are slow.
    scaled = max(x * f32(1.4426950408889634), f32(-100))
    whole = np.floor(scaled + f32(0.5))
    r = (scaled - whole) * f32(0.6931471805599453)
    tail = f32(1 / 6) + r * (f32(1 / 24) + r * (f32(1 / 120) + r * f32(1 / 720)))
    series = f32(1) + r * (f32(1) + r * (f32(0.5) + r * tail))
    return series * _from_bits(np.int32(np.int32(np.int32(whole) + np.int32(127)) << np.int32(23)))
