"""What the readers' short cuts share.

Nearly all of a large model is plain gates and plain probabilities. A short cut takes only those,
spelt in the usual way, and leaves all else, and every error, to the full reader.
"""

from libc.math cimport isinf

from ftbdd.errors import Place
from ftbdd.model.formula import Connective, Reference

cdef object new_tuple = tuple.__new__, new_object = object.__new__
cdef object place_class = Place, reference_class = Reference, connective_class = Connective


cdef class Scanner:
    def __init__(self, str text, file):
        self.text, self.file, self.length, self.names = text, file, len(text), {}
        self.kind, self.data = PyUnicode_KIND(text), PyUnicode_DATA(text)

    cdef bint skip(self, const char* word) noexcept:
        """Moves past the word, if it comes next."""
        cdef Py_ssize_t start = self.at
        while word[0]:
            if peek(self) != <Py_UCS4>word[0]:
                self.at = start
                return False
            self.at += 1
            word += 1
        return True

    cdef str name_from(self, Py_ssize_t start):
        """All uses of a name share one string."""
        name = self.text[start : self.at]
        return self.names.setdefault(name, name)

    cdef object number(self):
        """An unsigned number within floating point's range, or else None."""
        cdef Py_ssize_t start = self.at, digits = 0, points = 0
        cdef bint is_zero = True
        while is_digit(peek(self)) or peek(self) == ".":
            digits += peek(self) != "."
            points += peek(self) == "."
            is_zero &= peek(self) in "0."
            self.at += 1
        if not digits or points > 1:
            return None
        if peek(self) in "eE":
            self.at += 1
            self.at += peek(self) in "+-"
            if not is_digit(peek(self)):
                return None
            while is_digit(peek(self)):
                self.at += 1
        cdef double value = float(self.text[start : self.at])
        return None if isinf(value) or (value == 0) != is_zero else value

    cdef object place(self, Py_ssize_t line):
        return record(place_class, (self.file, line))


cdef object reference(str name, kind, place):
    made = new_object(reference_class)
    made.inputs, made.place, made.name, made.kind = (), place, name, kind
    return made


cdef object connective(str operator, tuple inputs, place, minimum):
    made = new_object(connective_class)
    made.inputs, made.place, made.operator, made.minimum = inputs, place, operator, minimum
    return made


cdef object record(kind, tuple fields):
    """A named tuple, without the call of its Python constructor."""
    return new_tuple(kind, fields)
