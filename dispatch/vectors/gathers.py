"""Vectors that are no whole row of `Rows`: from any element on, or with a place for each lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from dispatch.vectors.lanes import call_llvm, llvm_type, row_address


def _unaligned(builder: Any, rows: Any, args: Any) -> Any:
    return builder.bitcast(builder.gep(args[0], [args[1]]), llvm_type(rows).as_pointer())


@intrinsic
def load_at(_: Any, rows: Any, element: Any) -> Any:
    """The vector that begins at any element."""
    return rows.vector(rows, types.intp), lambda c, builder, sig, args: builder.load(
        _unaligned(builder, rows, args), align=4
    )


@intrinsic
def store_at(_: Any, rows: Any, element: Any, values: Any) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        builder.store(args[2], _unaligned(builder, rows, args), align=4)
        return context.get_dummy_value()

    return types.none(rows, types.intp, rows.vector), lower


@intrinsic
def row_or_lane(_: Any, rows: Any, row: Any, lane: Any) -> Any:
    """A whole row if `lane` is None, and else that lane of it as a number."""
    whole = lane == types.none

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        address = row_address(context, builder, sig, args)
        if not whole:
            address = builder.gep(builder.bitcast(address, args[0].type), [args[2]])
        return builder.load(address, align=4)

    return (rows.vector if whole else rows.dtype)(rows, row, lane), lower


def _addresses(builder: Any, first: Any, index: Any, size: int) -> Any:
    """Of the elements of `size` bytes at `index`."""
    lanes = index.type.count
    short, long = (ir.VectorType(ir.IntType(bits), lanes) for bits in (32, 64))
    base = builder.ptrtoint(first, long.element)
    base = builder.insert_element(long(None), base, short.element(0))
    base = builder.shuffle_vector(base, base, short(None))
    index = index if index.type == short else builder.fptosi(index, short)
    offset = builder.mul(builder.sext(index, long), long([size] * lanes))
    return builder.inttoptr(builder.add(base, offset), ir.VectorType(first.type, lanes))


def _gather(builder: Any, rows: Any, first: Any, index: Any) -> Any:
    vector, bits = llvm_type(rows), rows.dtype.bitwidth
    every = ir.VectorType(ir.IntType(1), rows.lanes)([1] * rows.lanes)
    addresses = _addresses(builder, first, index, bits // 8)
    name = f"llvm.masked.gather.v{rows.lanes}f{bits}.v{rows.lanes}p0"
    return call_llvm(
        builder, name, vector, [addresses, ir.IntType(32)(bits // 8), every, vector(None)]
    )


@intrinsic
def rearranged(_: Any, rows: Any, row: Any, order: Any) -> Any:
    """A row, with each lane taken from the one that `order` names."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        first = builder.bitcast(row_address(context, builder, sig, args), args[0].type)
        return _gather(builder, rows, first, args[2])

    return rows.vector(rows, row, order), lower
