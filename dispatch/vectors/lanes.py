"""Explicit vectors for Numba, so that speed does not hang on the auto-vectoriser.

A `Lanes` value is an LLVM vector: 16 time steps in double precision, or in single precision 32
prices or 16 levels of a store.
Arithmetic and comparisons work lane by lane, and a number stands for all lanes. LLVM maps the
vectors onto whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    lower_getattr,
    models,
    register_model,
    typeof_impl,
    unbox,
)

STEPS = 16
PRICES = 32
_ALIGNMENT = 64

Lanes = Any
"""A vector or a mask, inside a kernel."""


class Rows:
    """Zeroed memory that kernels index a vector at a time, or by element through `.flat`."""

    def __init__(self, rows: int, lanes: int = STEPS, dtype: type = np.float64) -> None:
        size = rows * lanes * np.dtype(dtype).itemsize
        raw = np.zeros(size + _ALIGNMENT, np.uint8)
        skip = -raw.ctypes.data % _ALIGNMENT
        self.flat: Any = raw[skip : skip + size].view(dtype)
        self.lanes = lanes
        self.address = raw.ctypes.data + skip

    def copy(self) -> "Rows":
        rows = Rows(len(self.flat) // self.lanes, self.lanes, self.flat.dtype.type)
        rows.flat[:] = self.flat
        return rows

    def __getitem__(self, row: int) -> Lanes:
        return self.flat[row * self.lanes : (row + 1) * self.lanes]

    def __setitem__(self, row: int, value: Lanes) -> None:
        self[row][:] = value


class _Shaped(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"{type(self).__name__}[{dtype} x {lanes}]")


class Vector(_Shaped):
    pass


class _Rows(_Shaped):
    @property
    def vector(self) -> Vector:
        return Vector(self.dtype, self.lanes)


def llvm_type(kind: _Shaped) -> Any:
    elements = {
        types.float64: ir.DoubleType(),
        types.float32: ir.FloatType(),
        types.uint32: ir.IntType(32),
    }
    return ir.VectorType(elements.get(kind.dtype, ir.IntType(1)), kind.lanes)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, llvm_type(kind))


@register_model(_Rows)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Rows) -> None:
        super().__init__(manager, kind, llvm_type(kind).element.as_pointer())


@typeof_impl.register(Rows)
def _type_of_rows(rows: Rows, _: Any) -> _Rows:
    return _Rows(from_dtype(rows.flat.dtype), rows.lanes)


@unbox(_Rows)
def _unbox_rows(kind: _Rows, rows: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(rows, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(c.builder.bitcast(pointer, c.context.get_value_type(kind)))


@infer_getattr
class _RowsAttributes(AttributeTemplate):
    key = _Rows

    def resolve_flat(self, rows: _Rows) -> Any:
        return types.CPointer(rows.dtype)


lower_getattr(_Rows, "flat")(lambda context, builder, kind, pointer: pointer)


def spread(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """A number or a vector, as a vector of the wanted precision."""
    llvm = llvm_type(wanted)
    if given == wanted:
        return value
    if isinstance(given, Vector):
        return (builder.fpext if wanted.dtype == types.float64 else builder.fptrunc)(value, llvm)
    number = context.cast(builder, value, given, wanted.dtype)
    first = builder.insert_element(llvm(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), wanted.lanes)(None))


def _widest(kinds: Any) -> Any:
    vectors = [kind for kind in kinds if isinstance(kind, Vector)]
    return next((v for v in vectors if v.dtype == types.float64), vectors[0]) if vectors else None


def _declare(function: Any, result: Callable[..., Any]) -> None:
    """Let `function` take any arguments for which `result` gives a type."""

    class Template(AbstractTemplate):
        def generic(self, args: Any, kws: Any) -> Any:
            kind = result(*args)
            return None if kind is None else signature(kind, *args)

    infer_global(function)(Template)


def _binary(function: Any, emit: Callable[..., Any], *, compares: bool = False) -> None:
    def result(*kinds: Any) -> Any:
        kind = _widest(kinds)
        return Vector(types.boolean, kind.lanes) if kind and compares else kind

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        kind = _widest(sig.args)
        pairs = zip(args, sig.args, strict=True)
        return emit(builder, *(spread(context, builder, *pair, kind) for pair in pairs))

    _declare(function, result)
    for pair in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *pair)(lower)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def lane_min(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def lane_max(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "add": partial(ir.IRBuilder.fadd, flags=["contract"]),
    "sub": partial(ir.IRBuilder.fsub, flags=["contract"]),
    "mul": partial(ir.IRBuilder.fmul, flags=["contract"]),
    "truediv": ir.IRBuilder.fdiv,
    "and": ir.IRBuilder.and_,
    "or": ir.IRBuilder.or_,
}
for _name, _emit in ARITHMETIC.items():
    _binary(getattr(operator, f"__{_name}__"), _emit)
    _binary(getattr(operator, f"__i{_name}__"), _emit)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _binary(getattr(operator, _name), _comparison(_symbol), compares=True)
_binary(min, lane_min)
_binary(max, lane_max)

for _function, _emit in {
    operator.neg: ir.IRBuilder.fneg,
    operator.invert: ir.IRBuilder.not_,
}.items():
    _declare(_function, lambda kind: _widest([kind]))
    lower_builtin(_function, Vector)(lambda _, builder, sig, args, f=_emit: f(builder, args[0]))


def row_address(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    rows = builder.bitcast(args[0], llvm_type(sig.args[0]).as_pointer())
    return builder.gep(rows, [context.cast(builder, args[1], sig.args[1], types.intp)])


_declare(operator.getitem, lambda rows, _: rows.vector if isinstance(rows, _Rows) else None)
_declare(operator.setitem, lambda rows, *_: types.none if isinstance(rows, _Rows) else None)


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _load(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.load(row_address(context, builder, sig, args), align=_ALIGNMENT)


@lower_builtin(operator.setitem, _Rows, types.Integer, types.Any)
def _store(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    value = spread(context, builder, args[2], sig.args[2], sig.args[0].vector)
    builder.store(value, row_address(context, builder, sig, args), align=_ALIGNMENT)
    return context.get_dummy_value()


def _filler(kind: Vector) -> Any:
    def fill(_: Any, number: Any) -> Any:
        return kind(number), lambda c, builder, sig, args: spread(c, builder, args[0], number, kind)

    return intrinsic(fill)


each_step = _filler(Vector(types.float64, STEPS))
each_price = _filler(Vector(types.float32, PRICES))
each_level = _filler(Vector(types.float32, STEPS))


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    kind = _widest([yes, no]) or Vector(types.float64, mask.lanes)

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        first = spread(context, builder, args[1], yes, kind)
        return builder.select(args[0], first, spread(context, builder, args[2], no, kind))

    return kind(mask, yes, no), lower


def _bits(builder: Any, mask: Any, width: int) -> Any:
    if isinstance(mask.type, ir.VectorType):
        mask = builder.bitcast(mask, ir.IntType(mask.type.count))
    return builder.zext(mask, ir.IntType(width))


@intrinsic
def count(_: Any, mask: Any) -> Any:
    """The number of lanes in which a mask holds, or of bits that are set in a number."""
    return types.int64(mask), lambda c, builder, sig, args: builder.ctpop(
        _bits(builder, args[0], 64)
    )


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A mask as a number, with a bit for each lane."""
    return types.uint32(mask), lambda c, builder, sig, args: _bits(builder, args[0], 32)


@intrinsic
def first_lane(_: Any, lanes: Any) -> Any:
    """The lowest lane whose bit is set."""
    return types.uint64(types.uint64), lambda c, builder, sig, args: builder.cttz(
        args[0], ir.IntType(1)(1)
    )


@intrinsic
def lane_numbers(_: Any) -> Any:
    kind = Vector(types.float64, STEPS)
    return kind(), lambda *_: llvm_type(kind)([float(lane) for lane in range(STEPS)])


def call_llvm(builder: Any, name: str, result: Any, operands: list[Any]) -> Any:
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)


@intrinsic
def floor(_: Any, lanes: Any) -> Any:
    name = f"llvm.floor.v{lanes.lanes}f{lanes.dtype.bitwidth}"
    return lanes(lanes), lambda c, builder, sig, args: call_llvm(
        builder, name, args[0].type, list(args)
    )


@intrinsic
def lowest(_: Any, lanes: Any) -> Any:
    """The least of all lanes, as a number."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        left, places = args[0], ir.VectorType(ir.IntType(32), lanes.lanes)
        for doubling in range(lanes.lanes.bit_length() - 1, 0, -1):
            order = places([lane ^ 2 ** (doubling - 1) for lane in range(lanes.lanes)])
            left = lane_min(builder, left, builder.shuffle_vector(left, left, order))
        return builder.extract_element(left, ir.IntType(32)(0))

    return lanes.dtype(lanes), lower
