"""Arithmetic on 2x2 blocks for compiled code, one block to a vector register.

A block [[a, b], [c, d]] is four consecutive doubles in memory and an LLVM <4 x double> in a kernel.
numba does not vectorise straight-line code by itself, so the operations are spelled out here; LLVM
maps them to whatever the processor has.

An array of shape (n, 4) holds blocks, and one of shape (n,) plain numbers, which the same
operations treat as 1x1 blocks. `load` and `store` do not check their index.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_LANE = ir.IntType(32)
_VECTOR = ir.VectorType(ir.DoubleType(), 4)


class BlockType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Block2x2")


@register_model(BlockType)
class BlockModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_BLOCK = BlockType()


def _element(array: Any) -> Any:
    return _BLOCK if array.ndim == 2 else types.float64


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, args[0]).data
    first = builder.bitcast(data, context.get_value_type(_element(array)).as_pointer())
    return builder.gep(first, [context.cast(builder, args[1], signature.args[1], types.intp)])


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_LANE, 4), lanes))


def _multiply_add(builder: Any, total: Any, x: Any, y: Any) -> Any:
    """total + x·y, as [a a c c] * [y's first row twice] + [b b d d] * [y's second row twice]."""
    if total.type != _VECTOR:
        return builder.fadd(total, builder.fmul(x, y))
    fused = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_VECTOR, [_VECTOR] * 3), "llvm.fmuladd.v4f64"
    )
    for of_x, of_y in ([0, 0, 2, 2], [0, 1, 0, 1]), ([1, 1, 3, 3], [2, 3, 2, 3]):
        total = builder.call(
            fused, [_shuffled(builder, x, of_x), _shuffled(builder, y, of_y), total]
        )
    return total


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Read block number `index` of a C-contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _element(array)(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.none(array, index, _element(array)), generate


@intrinsic
def zero_of(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return _element(array)(array), generate


@intrinsic
def block(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(_VECTOR, None)
        for lane, value in enumerate(args):
            vector = builder.insert_element(vector, value, _LANE(lane))
        return vector

    return _BLOCK(*[types.float64] * 4), generate


@intrinsic
def entries(_: Any, x: Any) -> Any:
    """Return a block's entries as the tuple (a, b, c, d)."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [builder.extract_element(args[0], _LANE(lane)) for lane in range(4)]
        return context.make_tuple(builder, signature.return_type, values)

    return types.UniTuple(types.float64, 4)(_BLOCK), generate


@intrinsic
def transpose(_: Any, x: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffled(builder, args[0], [0, 2, 1, 3])

    return _BLOCK(_BLOCK), generate


@intrinsic
def plus_product(_: Any, total: Any, x: Any, y: Any) -> Any:
    """Return total + x·y."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _multiply_add(builder, *args)

    return total(total, total, total), generate


@intrinsic
def minus_product(_: Any, total: Any, x: Any, y: Any) -> Any:
    """Return total − x·y."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _multiply_add(builder, args[0], builder.fneg(args[1]), args[2])

    return total(total, total, total), generate


@intrinsic
def plus_scaled(_: Any, total: Any, factor: Any, x: Any) -> Any:
    """Return total + factor·x, for a number `factor`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        scale = args[1]
        if args[0].type == _VECTOR:
            first = builder.insert_element(ir.Constant(_VECTOR, None), scale, _LANE(0))
            scale = _shuffled(builder, first, [0, 0, 0, 0])
        return builder.fadd(args[0], builder.fmul(scale, args[2]))

    return total(total, types.float64, total), generate


@intrinsic
def larger(_: Any, bound: Any, x: Any) -> Any:
    """Return the larger of `bound` and |x|, entry by entry."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = args[0].type
        name = "llvm.fabs.v4f64" if kind == _VECTOR else "llvm.fabs.f64"
        absolute = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(kind, [kind]), name
        )
        size = builder.call(absolute, [args[1]])
        return builder.select(builder.fcmp_ordered(">", size, args[0]), size, args[0])

    return bound(bound, bound), generate


def largest_entry(x: Any) -> float:
    raise NotImplementedError("only for compiled code")


@overload(largest_entry, strict=False)
def _largest_entry(x: Any) -> Any:
    return (lambda x: max(entries(x))) if x == _BLOCK else (lambda x: x)


def inverted(x: Any) -> tuple[Any, float]:
    """Return the inverse, and the factor by which the determinant's terms cancelled.

    That factor is not finite if the block is singular.
    """
    raise NotImplementedError("only for compiled code")


@overload(inverted, strict=False, jit_options={"error_model": "numpy"}, inline="always")
def _inverted(x: Any) -> Any:
    def of_block(x: Any) -> tuple[Any, float]:
        a, b, c, d = entries(x)
        scale = 1 / (a * d - b * c)
        cancellation = (abs(a * d) + abs(b * c)) * abs(scale)
        return block(d * scale, -b * scale, -c * scale, a * scale), cancellation

    return of_block if x == _BLOCK else lambda x: (1 / x, abs(x * (1 / x)))
