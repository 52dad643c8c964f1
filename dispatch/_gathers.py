"""Vectors that are no whole row of `Rows`: from any element on, or with a place for each lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from dispatch._lanes import STEPS, call_llvm, llvm_type, row_address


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


def _addresses(builder: Any, first: Any, index: Any, size: int, by_row: bool) -> Any:
    """Of the elements of `size` bytes at `index`, or of each lane's own in the row at `index`."""
    lanes = index.type.count
    short, long = (ir.VectorType(ir.IntType(bits), lanes) for bits in (32, 64))
    base = builder.ptrtoint(first, long.element)
    base = builder.insert_element(long(None), base, short.element(0))
    base = builder.shuffle_vector(base, base, short(None))
    if by_row:
        base = builder.add(base, long(list(range(0, size * lanes, size))))
    index = index if index.type == short else builder.fptosi(index, short)
    offset = builder.mul(
        builder.sext(index, long), long([size * lanes if by_row else size] * lanes)
    )
    return builder.inttoptr(builder.add(base, offset), ir.VectorType(first.type, lanes))


def _gather(builder: Any, rows: Any, first: Any, index: Any, by_row: bool) -> Any:
    vector, bits = llvm_type(rows), rows.dtype.bitwidth
    every = ir.VectorType(ir.IntType(1), rows.lanes)([1] * rows.lanes)
    addresses = _addresses(builder, first, index, bits // 8, by_row)
    name = f"llvm.masked.gather.v{rows.lanes}f{bits}.v{rows.lanes}p0"
    return call_llvm(
        builder, name, vector, [addresses, ir.IntType(32)(bits // 8), every, vector(None)]
    )


def _gatherer(by_row: bool) -> Any:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return _gather(builder, sig.args[0], args[0], args[1], by_row)

    return intrinsic(lambda _, rows, index: (rows.vector(rows, index), lower))


gather = _gatherer(by_row=True)
"""Each lane's own element of the row that an index names for that lane."""
gather_flat = _gatherer(by_row=False)


@intrinsic
def rearranged(_: Any, rows: Any, row: Any, order: Any) -> Any:
    """A row, with each lane taken from the one that `order` names."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        first = builder.bitcast(row_address(context, builder, sig, args), args[0].type)
        return _gather(builder, rows, first, args[2], by_row=False)

    return rows.vector(rows, row, order), lower


@intrinsic
def scatter(_: Any, rows: Any, index: Any, values: Any, mask: Any) -> Any:
    """The reverse of `gather`, in the lanes of the mask."""

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        addresses = _addresses(builder, args[0], args[1], 8, by_row=True)
        operands = [args[2], addresses, ir.IntType(32)(8), args[3]]
        call_llvm(builder, f"llvm.masked.scatter.v{STEPS}f64.v{STEPS}p0", ir.VoidType(), operands)
        return context.get_dummy_value()

    return types.none(rows, index, values, mask), lower
