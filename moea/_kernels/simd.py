"""Explicit vectors for kernels, where the compiler would not find them by itself.

A block is 256 bytes of one array: 32 doubles or 64 floats. LLVM maps it onto whatever registers
the CPU has. Blocks of reals take ``+ - * /`` with each other and with scalars. Blocks of integers
take ``& |``, and a ``-`` that stops at the ends of their range. Loads and stores are not checked,
so arrays come from `buffer` with rows of `padded` length.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

intrinsic: Any = extending.intrinsic  # its own annotations count the typing context as an argument

DOUBLES = 32
FLOATS = 64
#: The floats of two smaller blocks. Loops that hold many would spill whole ones from the registers.
NARROW, SHORT = 16, 8
_I32, _I64 = ir.IntType(32), ir.IntType(64)


def padded(count: int) -> int:
    """A row length that lets a block start at any of ``count`` places."""
    return (count // FLOATS + 2) * FLOATS


def buffer(shape: tuple[int, ...], dtype: type = np.float64) -> np.ndarray:
    """Zeros that start on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    skip = -raw.__array_interface__["data"][0] % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)


class Block(types.Type):
    """Numba's type for a block."""

    def __init__(self, dtype: Any, floats: int = FLOATS) -> None:
        self.dtype = dtype
        self.lanes = 32 * floats // dtype.bitwidth
        super().__init__(name=f"Block({dtype}, {self.lanes})")


@register_model(Block)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block: Block) -> None:
        element = manager.lookup(block.dtype).get_value_type()
        super().__init__(manager, block, ir.VectorType(element, block.lanes))


def _common(*kinds: Any) -> Any:
    """The type of a lane-wise result: the first block's, else the first argument's."""
    return types.unliteral(next((k for k in kinds if isinstance(k, Block)), kinds[0]))


def _convert(context: Any, builder: Any, value: Any, kind: Any, to: Any) -> Any:
    """Cast a scalar, and repeat it in every lane if ``to`` is a block."""
    if isinstance(kind, Block):
        return value
    if not isinstance(to, Block):
        return context.cast(builder, value, kind, to)
    empty = ir.Constant(context.get_value_type(to), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, kind, to.dtype), _I32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_I32, to.lanes), None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that brings the arguments to one type, then calls ``emit`` on them."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        to = _common(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_convert(context, builder, v, k, to) for v, k in pairs))

    return generate


def _call(builder: Any, name: str, *values: Any, result: Any = None) -> Any:
    """Call the LLVM intrinsic ``name`` for the first value's type."""
    kind = values[0].type
    vector = isinstance(kind, ir.VectorType)
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if vector else kind.intrinsic_name
    signature = ir.FunctionType(result or kind, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, values)


def _compare(builder: Any, relation: str, a: Any, b: Any) -> Any:
    integers = isinstance(getattr(a.type, "element", a.type), ir.IntType)
    return (builder.icmp_signed if integers else builder.fcmp_ordered)(relation, a, b)


def _bits(builder: Any, relation: str, a: Any, b: Any) -> Any:
    """A comparison of blocks as an integer of 64 bits or more, a bit a lane."""
    bits = builder.bitcast(_compare(builder, relation, a, b), ir.IntType(a.type.count))
    return bits if a.type.count >= 64 else builder.zext(bits, _I64)


def _pick(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(_compare(builder, relation, a, b), a, b)


def _subtract(builder: Any, a: Any, b: Any) -> Any:
    integers = isinstance(a.type.element, ir.IntType)
    return _call(builder, "ssub.sat", a, b) if integers else builder.fsub(a, b)


def _define_operator(symbol: Any, emit: Callable[..., Any]) -> None:
    @type_callable(symbol)
    def _(context: Any) -> Any:
        return lambda a, b: _common(a, b) if isinstance(_common(a, b), Block) else None

    for operands in (Block, Block), (Block, types.Number), (types.Number, Block):
        lower_builtin(symbol, *operands)(_lanewise(emit))


_define_operator(operator.add, ir.IRBuilder.fadd)
_define_operator(operator.sub, _subtract)
_define_operator(operator.mul, ir.IRBuilder.fmul)
_define_operator(operator.truediv, ir.IRBuilder.fdiv)
_define_operator(operator.and_, ir.IRBuilder.and_)
_define_operator(operator.or_, ir.IRBuilder.or_)


def _address(context: Any, builder: Any, signature: Any, values: Any, block: Block) -> Any:
    """A pointer to the block of the call's first argument that starts at its second."""
    array, start = signature.args[:2]
    data = context.make_array(array)(context, builder, values[0]).data
    first = builder.gep(data, [context.cast(builder, values[1], start, types.intp)])
    return builder.bitcast(first, context.get_value_type(block).as_pointer())


def _loader(floats: int) -> Any:
    def typer(typing: Any, array: Any, start: Any) -> Any:
        block = Block(array.dtype, floats)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, block), align=1)

        return block(array, start), generate

    return intrinsic(typer)


#: `load(array, start)` is the block of a contiguous array that begins at ``start``.
load, load_narrow, load_short = _loader(FLOATS), _loader(NARROW), _loader(SHORT)


@intrinsic
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """Write a block, or a block full of one number, into a contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = value if isinstance(value, Block) else Block(array.dtype)
        block = _convert(context, builder, values[2], value, kind)
        builder.store(block, _address(context, builder, signature, values, kind), align=1)
        return context.get_dummy_value()

    return types.none(array, start, value), generate


@intrinsic
def copy(typing: Any, to: Any, at: Any, source: Any, start: Any, count: Any) -> Any:
    """Copy ``count`` items between contiguous arrays of one type, by flat position."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def number(place: int) -> Any:
            return context.cast(builder, values[place], signature.args[place], types.intp)

        def pointer(place: int) -> Any:
            array = context.make_array(signature.args[place])(context, builder, values[place])
            return builder.gep(array.data, [number(place + 1)])

        cgutils.raw_memcpy(builder, pointer(0), pointer(2), number(4), to.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.none(to, at, source, start, count), generate


@intrinsic
def minimum(typing: Any, a: Any, b: Any) -> Any:
    """The smaller of two numbers or blocks, lane by lane; ``b`` if either is NaN."""
    return _common(a, b)(a, b), _lanewise(_pick("<"))


@intrinsic
def maximum(typing: Any, a: Any, b: Any) -> Any:
    """The larger of two numbers or blocks, lane by lane; ``b`` if either is NaN."""
    return _common(a, b)(a, b), _lanewise(_pick(">"))


@intrinsic
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """``then if a < b else otherwise``, lane by lane, all in the type of the first block."""

    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(_compare(builder, "<", a, b), then, otherwise)

    return _common(a, b, then, otherwise)(a, b, then, otherwise), _lanewise(emit)


@intrinsic
def choose(typing: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    """``then if condition else otherwise`` for scalars, without a branch to mispredict."""
    kind = typing.unify_types(types.unliteral(then), types.unliteral(otherwise))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        picked = builder.select(*values)
        picked.set_metadata("unpredictable", builder.module.add_metadata([]))
        return picked

    return kind(types.boolean, kind, kind), generate


def _rounding(name: str) -> Any:
    def typer(typing: Any, x: Any) -> Any:
        return x(x), _lanewise(lambda builder, value: _call(builder, name, value))

    return intrinsic(typer)


floor, rint, sqrt = _rounding("floor"), _rounding("rint"), _rounding("sqrt")


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c`` with one rounding."""
    return _common(a, b, c)(a, b, c), _lanewise(lambda builder, *v: _call(builder, "fma", *v))


@intrinsic
def polynomial(typing: Any, x: Any, coefficients: Any) -> Any:
    """Horner's rule on a double, for a tuple of coefficients with the constant term first."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        *rest, total = cgutils.unpack_tuple(builder, values[1])
        for coefficient in reversed(rest):
            total = _call(builder, "fma", total, values[0], coefficient)
        return total

    return types.float64(types.float64, coefficients), generate


@intrinsic
def at_most(typing: Any, a: Any, b: Any) -> Any:
    """An integer whose bit ``i`` says that ``a <= b`` in lane ``i``."""
    return types.int64(a, b), _lanewise(lambda builder, a, b: _bits(builder, "<=", a, b))


@intrinsic
def nonzero(typing: Any, block: Any) -> Any:
    """An integer whose bit ``i`` says that lane ``i`` is not 0."""
    emit = _lanewise(lambda builder, a: _bits(builder, "!=", a, a.type(None)))
    return types.int64(block), emit


@intrinsic
def store_signs(typing: Any, words: Any, start: Any, block: Any) -> Any:
    """Write a set into 64-bit integers: bit ``i`` says that lane ``i`` is not negative."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = _bits(builder, ">=", values[2], values[2].type(None))
        place = _address(context, builder, signature, values, block)
        builder.store(bits, builder.bitcast(place, bits.type.as_pointer()), align=1)
        return context.get_dummy_value()

    return types.none(words, start, block), generate


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The position of the lowest set bit."""
    emit = _lanewise(lambda builder, value: _call(builder, "cttz", value, ir.IntType(1)(0)))
    return types.int64(types.int64), emit


@intrinsic
def bit_count(typing: Any, bits: Any) -> Any:
    """The number of set bits."""
    return types.int64(types.int64), _lanewise(lambda builder, x: _call(builder, "ctpop", x))


def _reduction(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, block: Any) -> Any:
        while (half := block.type.count // 2) > 0:
            lanes = ir.VectorType(_I32, half)
            low, high = (lanes(list(range(first, first + half))) for first in (0, half))
            block = combine(
                builder, *(builder.shuffle_vector(block, block, h) for h in (low, high))
            )
        return builder.extract_element(block, _I32(0))

    def typer(typing: Any, block: Any) -> Any:
        return block.dtype(block), _lanewise(emit)

    return intrinsic(typer)


smallest, largest = _reduction(_pick("<")), _reduction(_pick(">"))


@intrinsic
def reinterpret(typing: Any, x: Any) -> Any:
    """The bits of a real number or block as signed integers, or the reverse."""
    lane = getattr(x, "dtype", x)
    to = getattr(types, f"{'int' if isinstance(lane, types.Float) else 'float'}{lane.bitwidth}")
    if isinstance(x, Block):
        to = Block(to, x.lanes * lane.bitwidth // 32)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(to))

    return to(x), generate
