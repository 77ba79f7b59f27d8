"""Parses SAPHSOLVE's input."""

import json
import math
import os
import re
from collections.abc import Hashable
from typing import Any, NamedTuple

from ftbdd.errors import Place, model_error
from ftbdd.formats.saphire.variants import Node, parse_needs

BUILT_IN = {"<TRUE>": True, "<FALSE>": False}
_TREE_BITS, _ALWAYS_SET, _WORKS = 0x3FFFF, 1 << 18, 1 << 31


class Tree(NamedTuple):
    """`top` is a key of `gates`, or an event's name. `value` is the stored result."""

    name: str
    gates: dict[Hashable, Node]
    top: Hashable
    flag: str
    value: float


class JsInp(NamedTuple):
    """`constants` has the true and false events, and `flags` the events' process flags."""

    place: Place
    event_tree: str
    initiator: str
    values: dict[str, float]
    constants: dict[str, bool]
    flags: dict[str, str]
    trees: dict[int, Tree]
    sequences: dict[str, list[tuple[int, bool]]]

    @property
    def group(self) -> str:
        """What tells this file's trees from those of other flag sets."""
        stem = os.path.basename(self.place.file or "")
        number = re.search(r"Grp-(\d+)", stem)
        return f"{self.event_tree} {number[1]}" if number else stem.rpartition(".")[0] or stem


def parse_jsinp(text: str, file: str) -> JsInp:
    try:
        return _parsed(json.loads(text, parse_constant=_number)["saphiresolveinput"], Place(file))
    except json.JSONDecodeError as error:
        hint = "the file may have been cut short"
        raise model_error(f"malformed JSON: {error.msg}", Place(file, error.lineno), hint) from None
    except KeyError as error:
        cause = f"it lacks the key or the id {str(error)[:60]}"
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        cause = f"a value is not of its usual kind ({str(error)[:80]})"
    raise model_error(f"this JSInp file is damaged: {cause}", Place(file), "export it again")


def _number(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError(f"{value} is no number")
    return number


def _parsed(content: dict[str, Any], place: Place) -> JsInp:
    header, events = content["header"], {int(each["id"]): each for each in content["eventlist"]}
    names = {number: each["name"].strip() for number, each in events.items()}
    constants = {
        names[n]: e["calctype"] == "T" for n, e in events.items() if e["calctype"] in ("T", "F")
    }
    values = {names[number]: _number(each["value"]) for number, each in events.items()}
    flags = {names[n]: flag for n, e in events.items() if (flag := e.get("processf", "").strip())}
    logic = {each["ftheader"]["ftid"]: each for each in content["faulttreelist"]}
    trees = {}
    for system in content["sysgatelist"]:
        own, event = logic[system["id"]], names[system["eventid"]]
        gates: dict[Hashable, Node] = {
            g["gateid"]: _node(g, names, place) for g in own.get("gatelist", ())
        }
        top = own["ftheader"]["gtid"] if gates else names[own["ftheader"]["evid"]]
        for key in (top, *(key for node in gates.values() for key, _ in node.inputs)):
            if not isinstance(key, str) and key not in gates:
                raise KeyError(key)
        flag = system.get("gatet", "").strip()
        trees[system["id"]] = Tree(system["name"].strip(), gates, top, flag, values[event])
    initiator, sequences = header["eventtree"]["initevent"], {}
    for each in content["sequencelist"]:
        if each.get("initid", initiator) != initiator or str(each["seqid"]) in sequences:
            raise model_error(
                f"sequence {each['seqid']} is repeated, or has another initiator", place
            )
        sequences[str(each["seqid"])] = [_step(code, trees, place) for code in each["logiclist"]]
    event_tree = header["eventtree"]["name"].strip()
    return JsInp(
        place, event_tree, names[initiator], values, BUILT_IN | constants, flags, trees, sequences
    )


def _node(gate: dict[str, Any], names: dict[int, str], place: Place) -> Node:
    inputs: list[tuple[Hashable, bool]] = []
    for key, negated in ("gateinput", False), ("compgateinput", True):
        inputs += [(int(each), negated) for each in gate.get(key, ())]
    for key, negated in ("eventinput", False), ("compeventinput", True):
        inputs += [(names[each], negated) for each in gate.get(key, ())]
    if len(inputs) != gate["numinputs"] or not inputs:
        message = f"gate {gate['gateid']} lists {len(inputs)} of its {gate['numinputs']} inputs"
        raise model_error(message, place, "it may have inputs of a kind that is not supported")
    return Node(parse_needs(gate["gatetype"], len(inputs), place), tuple(inputs), place)


def _step(code: int, trees: dict[int, Tree], place: Place) -> tuple[int, bool]:
    if code & ~(_TREE_BITS | _WORKS) != _ALWAYS_SET:
        hint = "its meaning is not known, so it is not guessed"
        raise model_error(f"the entry {code} of a sequence's logic is not supported", place, hint)
    if code & _TREE_BITS not in trees:
        raise KeyError(code & _TREE_BITS)
    return code & _TREE_BITS, bool(code & _WORKS)
