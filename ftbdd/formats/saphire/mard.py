"""Parses the logic, the sequences and the descriptions of a MAR-D export."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ftbdd.errors import Place, model_error, some_of
from ftbdd.formats.saphire.events import Row, detailed_common_causes
from ftbdd.formats.saphire.records import Export
from ftbdd.formats.saphire.variants import Node, parse_needs
from ftbdd.model.draft import Draft

_DESCRIPTIONS = {
    "BED": "event",
    "GTD": "gate",
    "FTD": "tree",
    "ETD": "event tree",
    "ESD": "end state",
}
_FLAG_SET_OF_SEQUENCE, _FLAG_SET_OF_TREE = 19, 21


class Listed(NamedTuple):
    """A sequence. `logic` has each tree, and whether it works."""

    event_tree: str
    name: str
    logic: tuple[tuple[str, bool], ...]
    end_state: str | None
    flag_set: str | None
    label: str | None
    place: Place


def gates_of(
    export: Export, rows: dict[str, Row], draft: Draft
) -> tuple[dict[Hashable, Node], list[str]]:
    """All gates, and the names of the trees. A tree's top has the tree's name."""
    gates: dict[Hashable, Node] = {}
    trees, transfers = [], {}
    for names, lines, start in export.records("FTL"):
        for text, place in lines:
            name, kind, *words = *text.split(), *[""] * (" " not in text.replace("\t", " "))
            if kind.upper() == "TRAN":
                transfers[name] = place
                continue
            inputs = tuple((each.removeprefix("/"), each.startswith("/")) for each in words)
            if not inputs:
                raise model_error(
                    f"gate '{name}' has no inputs", place, "the file may be cut short"
                )
            node = Node(parse_needs(kind, len(inputs), place), inputs, place)
            if (known := gates.setdefault(name, node)).needs != node.needs or {*known.inputs} != {
                *inputs
            }:
                raise model_error(
                    f"gate '{name}' is defined twice, differently", place, f"see {known.place}"
                )
        if lines and (not names or names[0] not in gates):
            raise model_error("this fault tree has no gate of its own name", start)
        trees += names[:1] if lines else []
    for name in transfers.keys() - gates.keys():
        draft.error(
            f"the fault tree '{name}' is not in the export", transfers[name], "export all trees"
        )
    _expand_common_causes(export, gates, rows, draft)
    return gates, trees


def _expand_common_causes(
    export: Export, gates: dict[Hashable, Node], rows: dict[str, Row], draft: Draft
) -> None:
    """The export has the events NAME-AB and so on, but not where they stand. An OR of the whole
    event and one member gets those that hold the member's letter."""
    joined, whole = {}, {}
    for name, letters, place in detailed_common_causes(export):
        suffixes = (each.removeprefix(f"{name}-") for each in rows if each.startswith(f"{name}-"))
        causes = [each for each in suffixes if set(each) <= set(letters.values())]
        for key, node in gates.items():
            if (name, False) not in node.inputs:
                continue
            members = [letters[str(each)] for each, _ in node.inputs if each in letters]
            if node.needs != 1 or len(members) != 1 or not causes:
                whole[name] = place
                continue
            own = [(f"{name}-{each}", False) for each in causes if members[0] in each]
            gates[key] = node._replace(inputs=(*(e for e in node.inputs if e[0] != name), *own))
            joined[name] = place
    for found, how in (joined, "its parts stand beside the members"), (whole, "it stays one event"):
        for place in list(found.values())[:1]:
            names = some_of(list(found))
            message = f"the export does not say how SAPHIRE expands the common cause {names}"
            draft.warn(f"{message}, so in its fault trees {how}", place)


def sequences_of(export: Export) -> Iterator[Listed]:
    attributes = {
        (names[0], fields[0]): fields
        for names, lines, _ in export.records("SQA")
        for fields in (line.fields(_FLAG_SET_OF_SEQUENCE + 1) for line in lines)
        if names
    }
    labels = {
        (names[0], line.fields()[0]): _description(line.text)
        for names, lines, _ in export.records("SQD")
        for line in lines
        if names
    }
    for names, lines, place in export.records("SQL"):
        words = " ".join(each.text for each in lines)
        if len(names) != 2 or not words.endswith("."):
            raise model_error("this sequence is not whole", place, "the file may be cut short")
        if (fields := attributes.get(key := (names[0], names[1]))) is None:
            hint = "export the sequences' attributes too: they name the end state and the flag set"
            raise model_error(f"sequence '{':'.join(key)}' has no row in the SQA file", place, hint)
        logic = tuple((e.removeprefix("/"), e.startswith("/")) for e in words[:-1].split())
        flag_set = fields[_FLAG_SET_OF_SEQUENCE] or None
        yield Listed(*key, logic, fields[1] or None, flag_set, labels.get(key), place)


def initiators_of(export: Export) -> dict[str, str]:
    return {fields[0]: fields[1] for line in export.rows("ETA") if (fields := line.fields(2))[1]}


def flag_sets_of_trees(export: Export) -> dict[str, str]:
    rows = (line.fields(_FLAG_SET_OF_TREE + 1) for line in export.rows("FTA"))
    return {each[0]: each[_FLAG_SET_OF_TREE] for each in rows if each[_FLAG_SET_OF_TREE]}


def labels_of(export: Export) -> dict[tuple[str, str], str]:
    return {
        (kind, line.fields()[0]): text
        for extension, kind in _DESCRIPTIONS.items()
        for line in export.rows(extension)
        if (text := _description(line.text, {"BED": 1, "FTD": 3}.get(extension, 2)))
    }


def _description(row: str, after: int = 2) -> str | None:
    """It may hold commas, and so many fields follow it."""
    text = row.partition(",")[2].rsplit(",", after)[0].strip()
    return (text[1:-1] if text[:1] == text[-1:] == '"' else text) or None
