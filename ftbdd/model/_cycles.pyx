"""The depth-first walk behind `cycles.py`."""

cdef enum:
    MAX_CYCLES = 20


def sort_by_use(given):
    cdef dict uses = given if type(given) is dict else dict(given), on_path = {}
    cdef list order = [], cycles = [], path = [], pending = []
    for start in uses:
        if start not in on_path:
            on_path[start] = True
            path.append(start)
            pending.append(iter(uses[start]))
        while path:
            for name in pending[len(pending) - 1]:
                if name not in uses:
                    continue
                if name not in on_path:
                    on_path[name] = True
                    path.append(name)
                    pending.append(iter(uses[name]))
                    break
                if on_path[name] and len(cycles) < MAX_CYCLES:
                    cycles.append([*path[path.index(name) :], name])
            else:
                pending.pop()
                name = path.pop()
                on_path[name] = False
                order.append(name)
    return order, cycles
