"""Operations on primitives."""

import cython
from cython.cimports.libc.math import floor, sqrt

from nox.vm.native.operations import Operation
from nox.vm.native.registers import Registers
from nox.vm.native.ways import Tag, Way


@cython.cfunc
@cython.inline
def combine_ints(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    if not here.are(Tag.INT, op.b, op.c):
        return False
    left, right = here.ints[op.b], here.ints[op.c]
    if way == Way.IDIV or way == Way.IMOD:
        # C truncates, as Nox does. A negative divisor is rare, and -1 can overflow.
        return right > 0 and here.set_int(op.a, left // right if way == Way.IDIV else left % right)
    if way == Way.SHR:
        return here.set_int(op.a, left >> (right & 63))
    # Only unsigned arithmetic is defined to wrap.
    bits: cython.ulonglong = left
    other: cython.ulonglong = right
    if way == Way.IADD:
        bits += other
    elif way == Way.ISUB:
        bits -= other
    elif way == Way.IMUL:
        bits *= other
    elif way == Way.BAND:
        bits &= other
    elif way == Way.BOR:
        bits |= other
    elif way == Way.BXOR:
        bits ^= other
    elif way == Way.SHL:
        bits <<= other & 63
    else:
        bits >>= other & 63
    return here.set_int(op.a, bits)


@cython.cfunc
@cython.inline
def combine_doubles(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    if not here.are(Tag.DOUBLE, op.b, op.c):
        return False
    left, right = here.doubles[op.b], here.doubles[op.c]
    if way == Way.DADD:
        return here.set_double(op.a, left + right)
    if way == Way.DSUB:
        return here.set_double(op.a, left - right)
    if way == Way.DMUL:
        return here.set_double(op.a, left * right)
    return right != 0 and here.set_double(op.a, left / right)


@cython.cfunc
def compare_numbers(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    is_less: cython.bint
    is_equal: cython.bint
    if here.are_alike(op.b, op.c):
        is_less, is_equal = here.ints[op.b] < here.ints[op.c], here.ints[op.b] == here.ints[op.c]
    elif here.are(Tag.DOUBLE, op.b, op.c):
        left, right = here.doubles[op.b], here.doubles[op.c]
        is_less, is_equal = left < right, left == right
    else:
        return False
    if way == Way.ILT or way == Way.DLT:
        return here.set_boolean(op.a, is_less)
    return here.set_boolean(op.a, is_equal or (is_less and (way == Way.ILE or way == Way.DLE)))


@cython.cfunc
def transform_int(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    if here.tags[op.b] != Tag.INT:
        return False
    number = here.ints[op.b]
    if way == Way.I2D or way == Way.TO_DOUBLE:
        return here.put_double(op.a, cython.cast(cython.double, number))
    if way == Way.BNOT:
        return here.set_int(op.a, ~number)
    if way == Way.INEG or way == Way.ABSOLUTE:
        opposite = cython.cast(cython.ulonglong, ~number) + 1
        return here.put_int(op.a, opposite if way == Way.INEG or number < 0 else number)
    other = here.ints[op.c]
    chosen = min(number, other) if way == Way.SMALLER else max(number, other)
    return here.tags[op.c] == Tag.INT and here.put_int(op.a, chosen)


@cython.cfunc
def transform_double(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    if here.tags[op.b] != Tag.DOUBLE:
        return False
    number = here.doubles[op.b]
    if way == Way.DNEG:
        return here.set_double(op.a, -number)
    if way == Way.SQUARE_ROOT:
        return number >= 0 and here.put_double(op.a, sqrt(number))
    if not -9e18 < number < 9e18:  # C leaves it undefined what is beyond an int.
        return False
    whole = cython.cast(cython.longlong, number if way == Way.TRUNCATE else floor(number))
    if way == Way.ROUND and number - floor(number) >= 0.5:
        whole += 1
    return here.put_int(op.a, whole)
