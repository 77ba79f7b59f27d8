"""Open-PSA's public and private names. A private name is known by its full path, `Tree.G1`."""

cimport cython


@cython.no_gc
cdef class Entry:
    """Names may hold dots, so several entries can have one path. `later` is the next such."""

    cdef str written, final, kind
    cdef object part
    cdef Entry later


cdef class Names:
    cdef object draft
    cdef dict by_path, public

    def __init__(self, draft):
        self.draft, self.by_path, self.public = draft, {}, {}

    def declare(self, where, str name, bint private, str kind, place):
        cdef str path = <str>where[0] + name
        cdef Entry entry = Entry.__new__(Entry), last = self.by_path.setdefault(path, entry)
        entry.written, entry.final, entry.kind = name, path if private else name, kind
        entry.part = where[1]
        if not private:
            self.public.setdefault(name, kind)
        if last is not entry:
            while last.later is not None:
                last = last.later
            if last.written == name and last.final != entry.final:
                self.draft.error(
                    f"'{name}' is defined twice in one container, as public and as private",
                    place,
                    "rename or remove one",
                )
            last.later = entry
        return entry.final

    def knows(self, str scope, str name, bint private):
        if private and "." not in name:
            return self.at(scope, name) is not None
        found = self.at(scope, name) or self.outer(scope, name)
        return found is not None or (name in self.public and not private)

    def resolve(self, where, str name, str kind, place):
        cdef str scope = where[0]
        cdef Entry other, own = self.at(scope, name)
        cdef bint is_public = name in self.public
        if own is not None and (not is_public or own.written == name):
            if kind is not None and kind != own.kind and self.public.get(name) == kind:
                return name
            if is_public and own.final != name:
                self.refuse_hiding(where, own, place)
            return own.final
        other = own or self.outer(scope, name)
        if other is None:
            return name
        if not is_public:
            return other.final
        if other.final != name and (kind is None or kind == other.kind):
            self.draft.warn(
                f"'{name}' is taken as the public name, not as '{other.final}'",
                place,
                "write the full path for the other one, or rename it",
            )
        return name

    cdef int refuse_hiding(self, where, Entry hiding, place) except -1:
        """For a private name that is not of this container, but of another with its name."""
        cdef Entry entry = hiding
        while entry is not None:
            if entry.part == where.part:
                return 0
            entry = entry.later
        self.draft.error(
            f"'{where.path.removesuffix('.')}' is defined twice, at {where.part} and at "
            f"{hiding.part}, and the private '{hiding.written}' of one would hide the public one "
            "from the other",
            place,
            "rename one of them, or join them",
        )
        return 0

    cdef Entry at(self, str scope, str name):
        """A dot in a defined name makes no container: `x` in the tree `A` is not `A.x` outside."""
        cdef Entry found = None, entry = self.by_path.get(scope + name)
        while entry is not None:
            if entry.written == name:
                return entry
            if found is None and len(entry.written) < len(name):
                found = entry
            entry = entry.later
        return found

    cdef Entry outer(self, str scope, str name):
        cdef Entry entry = None
        while scope and entry is None:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            entry = self.at(scope, name)
        return entry
