cdef extern from "Python.h":
    int PyGC_Disable()
    int PyGC_Enable()
    int PyUnicode_KIND(object text)
    void* PyUnicode_DATA(object text)
    Py_UCS4 PyUnicode_READ(int kind, void* data, Py_ssize_t index)


cdef class Scanner:
    cdef str text
    cdef object file
    cdef int kind
    cdef void* data
    cdef Py_ssize_t at, length
    cdef dict names

    cdef bint skip(self, const char* word) noexcept
    cdef str name_from(self, Py_ssize_t start)
    cdef object number(self)
    cdef object place(self, Py_ssize_t line)


cdef object reference(str name, kind, place)
cdef object connective(str operator, tuple inputs, place, minimum)
cdef object record(kind, tuple fields)


cdef inline Py_UCS4 peek(Scanner scanner) noexcept:
    """0 at the end of the text."""
    return PyUnicode_READ(scanner.kind, scanner.data, scanner.at) if scanner.at < scanner.length else 0


cdef inline bint is_digit(Py_UCS4 letter) noexcept:
    return "0" <= letter <= "9"
