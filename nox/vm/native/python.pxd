# What Python cannot ask quickly. Each is given only a value of the class that it names.

cdef extern from "Python.h":
    """
    #if PY_VERSION_HEX < 0x030C0000
    #define is_one_digit(number) (Py_ABS(Py_SIZE(number)) <= 1)
    #else
    #define is_one_digit(number) PyUnstable_Long_IsCompact((PyLongObject *)(number))
    #endif
    #define plain_width(text) (PyUnicode_IS_COMPACT_ASCII(text) ? 1 \\
        : !PyUnicode_IS_COMPACT(text) || ((PyCompactUnicodeObject *)(text))->utf8 ? 0 \\
        : PyUnicode_KIND(text))
    """
    bint is_one_digit(object number)  # An int, in Python's own base of 2^30.
    int plain_width(str text)  # The bytes to a character, or 0 if it also keeps a copy in UTF-8.
    bint PyUnicode_IS_ASCII(str text)
    Py_ssize_t Py_REFCNT(object value)
