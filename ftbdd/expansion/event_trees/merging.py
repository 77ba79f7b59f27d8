"""Joins the paths of one fork that reach one sequence, and turns factors into events."""

from ftbdd.errors import Place
from ftbdd.expansion.event_trees.overlap import can_hold_together, overlapping_groups
from ftbdd.expansion.event_trees.paths import Harvest, Product, Stretch
from ftbdd.model.definitions import BasicEvent, ExclusiveGroup
from ftbdd.model.expression import Operation
from ftbdd.model.formula import Connective, Constant, Formula, Reference


def merged(harvest: Harvest, sequence: str, paths: list[Stretch], place: Place) -> Product:
    """Fractions alone add up. Paths that formulas tell apart are ORed. Where only their fractions
    tell them apart, these become exclusive events."""
    products = [path.reached[sequence] for path in paths]
    if len(products) == 1:
        return products[0]
    weights = tuple(Operation("mul", each.factors or (1.0,), place) for each in products)
    if not any(each.formulas for each in products) and any(each.factors for each in products):
        return Product((), (Operation("fraction", (Operation("add", weights, place),), place),))
    split = [index for index, path in enumerate(paths) if path.factors]
    harvest.spend(len(split) ** 2)
    for group in overlapping_groups([paths[index].formulas for index in split], harvest.events):
        if len(indices := [split[at] for at in group]) < 2:
            continue
        names = tuple(_path_event(harvest, sequence, paths[i], weights[i]) for i in indices)
        function = paths[0].trail[-1][0]
        harvest.exclusive_of |= dict.fromkeys(
            names, ExclusiveGroup(function, names, None, place, True)
        )
        for index, name in zip(indices, names, strict=True):
            products[index] = Product((Reference(name, None, place), *products[index].formulas))
    shared = products[0].factors
    if all(_same_factors(each.factors, shared) for each in products):
        products = [Product(each.formulas) for each in products]
    else:
        shared = ()
    alternatives = tuple(formula_of(harvest, sequence, each, place) for each in products)
    return Product((Connective("or", alternatives, place),), shared)


def is_unclear(harvest: Harvest, sequence: str, paths: list[Stretch]) -> bool:
    """Whether ORing the paths gives less than adding them would, though factors tell them apart."""
    products = [path.reached[sequence] for path in paths]
    if not any(each.formulas for each in products) or all(path.factors for path in paths):
        return False
    values = [[each.arguments[0] for each in product.factors] for product in products]
    sources = [tuple(id(each) for each in one if each != 1.0) for one in values]
    if len(set(sources)) == 1:
        return False
    harvest.spend(len(paths) ** 2 // 10)
    return any(
        sources[a] != sources[b]
        and not (paths[a].factors and paths[b].factors)
        and 0.0 not in (*values[a], *values[b])
        and can_hold_together(
            products[a].formulas + products[b].formulas, harvest.events, harvest.exclusive_of
        )
        for group in overlapping_groups([each.formulas for each in products], harvest.events)
        for position, a in enumerate(group)
        for b in group[:position]
    )


def formula_of(harvest: Harvest, sequence: str, product: Product, place: Place) -> Formula:
    inputs = product.formulas
    if product.factors:
        name, label = (
            f"{harvest.prefix}:{sequence}[fraction]",
            f"Split fractions towards {sequence}",
        )
        event = BasicEvent(name, Operation("mul", product.factors, place), label, place)
        inputs += (Reference(harvest.add(event), None, place),)
    if len(inputs) > 1:
        return Connective("and", inputs, place)
    return inputs[0] if inputs else Constant(True, place)


def _path_event(harvest: Harvest, sequence: str, path: Stretch, weight: Operation) -> str:
    """It is named after the way to it, so the order in which paths are written changes nothing."""
    trail = ",".join(f"{function}={state}" for function, state in path.trail)
    label = "Split fraction: {} is {}".format(*path.trail[-1])
    name = f"{harvest.prefix}:{sequence}[fraction:{trail}]"
    return harvest.add(BasicEvent(name, weight, label, weight.place))


def _same_factors(these: tuple[Operation, ...], those: tuple[Operation, ...]) -> bool:
    """Two deviates that are written alike are still drawn apart, so identity decides."""
    pairs = (
        (one.arguments[0], other.arguments[0]) for one, other in zip(these, those, strict=True)
    )
    return len(these) == len(those) and all(
        one is other or (isinstance(one, float) and one == other) for one, other in pairs
    )
