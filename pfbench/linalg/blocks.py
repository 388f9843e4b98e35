"""Arithmetic on 2x2 blocks for compiled code, one block to a vector register.

A block [[a, b], [c, d]] is four consecutive doubles in memory and an LLVM <4 x double> in a kernel.
numba does not vectorise straight-line code by itself, so the operations are spelled out here; LLVM
maps them to whatever the processor has. `load` and `store` do not check their index.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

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


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    first = builder.gep(data, [builder.mul(index, index.type(4))])
    return builder.bitcast(first, _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_LANE, 4), lanes))


def _multiply_add(builder: Any, total: Any, x: Any, y: Any) -> Any:
    """total + x·y, as [a a c c] * [y's first row twice] + [b b d d] * [y's second row twice]."""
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
    """Block number `index` of a C-contiguous array of doubles."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _BLOCK(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.none(array, index, value), generate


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
    """The tuple (a, b, c, d)."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [builder.extract_element(args[0], _LANE(lane)) for lane in range(4)]
        return context.make_tuple(builder, signature.return_type, values)

    return types.UniTuple(types.float64, 4)(x), generate


@intrinsic
def transpose(_: Any, x: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffled(builder, args[0], [0, 2, 1, 3])

    return _BLOCK(x), generate


@intrinsic
def plus_product(_: Any, total: Any, x: Any, y: Any) -> Any:
    """total + x·y"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _multiply_add(builder, *args)

    return _BLOCK(total, x, y), generate


@intrinsic
def minus_product(_: Any, total: Any, x: Any, y: Any) -> Any:
    """total − x·y"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _multiply_add(builder, args[0], builder.fneg(args[1]), args[2])

    return _BLOCK(total, x, y), generate
