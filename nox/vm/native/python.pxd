# What Python cannot ask quickly. Each is given only a value of the class that it names.

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(str text)
    Py_ssize_t Py_REFCNT(object value)
