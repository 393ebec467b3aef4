# What Python cannot ask quickly. Each is given only a value of the class that it names.

cdef extern from "Python.h":
    """
    #if PY_VERSION_HEX < 0x030C0000
    #define is_one_digit(number) (Py_ABS(Py_SIZE(number)) <= 1)
    #else
    #define is_one_digit(number) PyUnstable_Long_IsCompact((PyLongObject *)(number))
    #endif
    """
    bint is_one_digit(object number)  # An int, in Python's own base of 2^30.
    bint PyUnicode_IS_ASCII(str text)
    Py_ssize_t Py_REFCNT(object value)
