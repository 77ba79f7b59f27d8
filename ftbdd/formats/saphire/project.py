"""Makes one model of a MAR-D export, JSInp files, or both.

A JSInp file has its flag set applied already, so where it has a sequence, its logic is taken.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import partial

from ftbdd.errors import Place, model_error, some_of
from ftbdd.formats.saphire import mard
from ftbdd.formats.saphire.events import Laws, convolutions, event_rows
from ftbdd.formats.saphire.jsinp import BUILT_IN, JsInp
from ftbdd.formats.saphire.records import Export
from ftbdd.formats.saphire.rules import Names, parse_rules
from ftbdd.formats.saphire.sequences import Path, Step, define_event_trees
from ftbdd.formats.saphire.variants import Term, Variants, formula_of
from ftbdd.model.corrections import INITIATOR, CutSetRule, Success, added_events
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent, Lack
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import Initiator
from ftbdd.model.formula import Reference, parts

FlagSets = Mapping[str, Mapping[str, tuple[bool, Place]]]
_OPTIONAL = {
    "FAY": "post-processing rules",
    "FTA": "flag sets of fault trees",
    "BER": "expansions of common causes",
}
_WITHOUT_EFFECT = ("Y", "Z")
"""Process flags that change nothing on a constant event, an initiator or an initiator's tree."""


def read_project(
    export: Export | None, files: Sequence[JsInp], flag_sets: FlagSets, draft: Draft
) -> None:
    for extension in ("FTL", "BEI", "SQA", "ETA") if export else ():
        assert export
        if extension not in export.files and (extension in ("FTL", "BEI") or "SQL" in export.files):
            hint = "export all kinds of data"
            raise model_error(f"the MAR-D export has no {extension} file", export.place, hint)
    _Project(export or Export({}, ""), files, flag_sets, draft).read()


def _gate_name(tree: str, suffix: str, gate: Hashable) -> str:
    return f"{tree}.{gate}{suffix}"


class _Project:
    def __init__(
        self, export: Export, files: Sequence[JsInp], flag_sets: FlagSets, draft: Draft
    ) -> None:
        self._export, self._files, self._flag_sets, self._draft = export, files, flag_sets, draft
        self._rows, self._labels = event_rows(export, draft), mard.labels_of(export)
        self._gates, self._trees = mard.gates_of(export, self._rows, draft)
        self._flag_set_of = mard.flag_sets_of_trees(export)
        self._variants, self._laws = Variants(draft), Laws(draft)
        self._values = self._values_of_files()
        self._houses = {
            n: row.kind == "T" for n, row in self._rows.items() if row.kind in ("T", "F")
        }
        self._used: dict[str, None] = {}
        self._flagged: dict[tuple[str, ...], dict[Hashable, Term]] = {}
        self._initiators: dict[str, Initiator] = {}
        self._lacking: dict[str, None] = {}
        self._odd_flags: dict[str, dict[str, Place]] = defaultdict(dict)

    def read(self) -> None:
        self._define_trees()
        listed = list(mard.sequences_of(self._export))
        paths = self._paths_of_files(listed)
        taken = {(each.event_tree, each.name) for each in paths}
        starts = mard.initiators_of(self._export)
        paths += [self._path(each, starts) for each in listed if each[:2] not in taken]
        define_event_trees(self._draft, paths, self._labels)
        self._used |= dict.fromkeys(
            s.term for p in paths for s in p.steps if isinstance(s.term, str)
        )
        self._used |= self._variants.used
        self._define_rules()
        self._define_events()
        self._warn(bool(listed))

    def _values_of_files(self) -> dict[str, tuple[float, Place]]:
        values: dict[str, tuple[float, Place]] = {}
        for file in self._files:
            trees = {each.name for each in file.trees.values() if each.gates} - {file.initiator}
            for name, value in file.values.items():
                if name not in file.constants and name not in trees:
                    known, place = values.setdefault(name, (value, file.place))
                    if known != value:
                        message = f"'{name}' is {value:.12g} here, and {known:.12g} in {place}"
                        raise model_error(message, file.place, "export all files from one model")
        return values

    def _label(self, name: Hashable) -> str | None:
        return self._labels.get(("tree", str(name))) or self._labels.get(("gate", str(name)))

    def _term(self, name: Hashable) -> Term:
        """A house event that a JSInp file has as a basic event leaves its name to that."""
        if name in BUILT_IN or (name in self._houses and name in self._values):
            return (BUILT_IN | self._houses)[str(name)]
        return str(name)

    def _define_trees(self) -> None:
        draft = self._draft
        for name, (needs, inputs, place) in self._gates.items():
            literals = tuple((self._term(each), negated) for each, negated in inputs)
            self._used |= dict.fromkeys(term for term, _ in literals if isinstance(term, str))
            draft.define(
                Gate(str(name), formula_of(needs, literals, place), self._label(name), place)
            )
            self._keep_negated_events(literals, place)
        draft.known_unused.update(self._trees)
        for tree, flag_set in self._flag_set_of.items():
            if tree in self._gates:
                place = self._gates[tree].place
                what = f"the flags of the tree '{tree}', which only the sequences get"
                if flag_set not in self._flag_sets:
                    what = f"flag set '{flag_set}'"
                draft.lacks[tree] = Lack(tree, what, place)

    def _keep_negated_events(self, literals: Sequence[tuple[Hashable, bool]], place: Place) -> None:
        """SAPHIRE keeps them in a cut set."""
        for name, negated in literals:
            if negated and isinstance(name, str) and name not in self._gates:
                self._draft.successes.setdefault(name, Success(name, None, None, place))

    def _step(
        self, tree: str, works: bool, term: Term, flag: str, value: float, place: Place
    ) -> Step:
        if flag in ("I", "W") and isinstance(term, str):
            success = Success(term, 1 - value if flag == "W" else None, None, place)
            self._draft.successes[term] = success
        elif flag and flag not in ("I", "W") and not (flag in _WITHOUT_EFFECT and not works):
            self._odd_flags[flag].setdefault(tree, place)
        return Step(tree, works, term)

    def _initiator(self, name: str, place: Place) -> Initiator:
        if name not in self._initiators:
            row, (value, _) = self._rows.get(name), self._values.get(name, (None, None))
            if row and row.unit not in ("Y", ""):
                raise model_error(f"the unit {row.unit} of '{name}' is not supported", row.place)
            if row is None and value is None:
                raise model_error(f"the initiator '{name}' has no frequency", place)
            frequency = self._laws.of(row, row.value if value is None else value) if row else value
            label = self._labels.get(("event", name))
            self._initiators[name] = Initiator(name, None, frequency, "years-1", None, label, place)
        return self._initiators[name]

    def _paths_of_files(self, listed: Sequence[mard.Listed]) -> list[Path]:
        by_logic, paths, strangers = defaultdict(list), list[Path](), list[Path]()
        for each in listed:
            by_logic[each.event_tree, each.logic].append(each)
        seen: dict[tuple[str, str], Path] = {}
        for file in self._files:
            terms, initiator = self._trees_of(file), self._initiator(file.initiator, file.place)
            for number, logic in file.sequences.items():
                trees = [(file.trees[key], works, terms[key]) for key, works in logic]
                steps = [
                    self._step(t.name, w, term, t.flag, t.value, file.place) for t, w, term in trees
                ]
                path = Path(file.event_tree, number, initiator, tuple(steps), file.place)
                if (known := seen.setdefault(path[:2], path)) is not path:
                    if known.steps != path.steps:
                        message = f"sequence '{path.full_name}' differs from that in {known.place}"
                        raise model_error(message, file.place, "give the files of one export only")
                    continue
                named = by_logic.get((file.event_tree, tuple(each[:2] for each in steps)), [])
                if len(named) == 1:
                    path = path._replace(
                        name=named[0].name, end_state=named[0].end_state, label=named[0].label
                    )
                elif listed:
                    strangers.append(path)
                paths.append(path)
        for first in strangers[:1]:
            names = some_of([each.full_name for each in strangers])
            message = f"the logic of {names} is not that of one sequence of the MAR-D export"
            raise model_error(message, first.place, "export both from the same model")
        return paths

    def _trees_of(self, file: JsInp) -> dict[int, Term]:
        """A file alone keeps its trees' names, and its true and false events as house events."""
        is_alone = len(self._files) == 1 and not self._gates
        suffix = "" if is_alone else f"[{file.group}]"
        constants = BUILT_IN if is_alone else file.constants
        self._houses |= file.constants if is_alone else {}
        events: dict[Hashable, Term] = {name: constants.get(name, name) for name in file.values}
        found = {}
        for key, (name, gates, top, _, _) in file.trees.items():
            term = self._variants.of(gates, top, dict(events), partial(_gate_name, name, suffix))
            for node in gates.values():
                self._keep_negated_events(
                    [(events.get(e), n) for e, n in node.inputs if n], file.place
                )
            if gates and isinstance(term, str):
                term = self._variants.named(
                    name, term, name + suffix, self._label(name), file.place
                )
            found[key] = term
        own = {file.initiator, *file.constants, *(each.name for each in file.trees.values())}
        for name in file.flags.keys() - own:
            self._odd_flags[file.flags[name]].setdefault(name, file.place)
        return found

    def _path(self, listed: mard.Listed, starts: Mapping[str, str]) -> Path:
        event_tree, name, logic, end_state, flag_set, label, place = listed
        if event_tree not in starts:
            raise model_error(f"event tree '{event_tree}' has no initiator in the ETA file", place)
        wanted = dict.fromkeys([flag_set, *(self._flag_set_of.get(tree) for tree, _ in logic)])
        missing = [each for each in wanted if each and each not in self._flag_sets]
        steps = []
        for tree, works in logic:
            sets = tuple(filter(None, (flag_set, self._flag_set_of.get(tree))))
            term = self._term(tree) if missing or not sets else self._under_flags(tree, sets)
            row = self._rows.get(tree)
            steps.append(
                self._step(
                    tree, works, term, row.flag if row else "", row.value if row else 1, place
                )
            )
        initiator = self._initiator(starts[event_tree], place)
        path = Path(event_tree, name, initiator, tuple(steps), place, end_state, label)
        self._lacking |= dict.fromkeys(missing)
        if flag_set in missing:
            self._draft.lacks[path.full_name] = Lack(
                path.full_name, f"flag set '{flag_set}'", place
            )
        return path

    def _under_flags(self, tree: str, sets: tuple[str, ...]) -> Term:
        """A tree's own flag set, the last, wins over its sequence's."""
        if sets not in self._flagged:
            inputs = {key for node in self._gates.values() for key, _ in node.inputs}
            events = {*self._rows, *inputs} - self._gates.keys()
            terms = self._flagged[sets] = {name: self._term(name) for name in events}
            for name, (value, place) in (
                pair for each in sets for pair in self._flag_sets[each].items()
            ):
                if name not in terms and name not in self._gates:
                    self._draft.undefined(f"event '{name}'", name, place, self._rows)
                terms[name] = value
        terms, suffix = self._flagged[sets], f"[{', '.join(sets)}]"
        if tree not in self._gates:
            return terms.get(tree, tree)
        term = self._variants.of(
            self._gates, tree, terms, lambda gate: f"{gate}{suffix}", self._label
        )
        if isinstance(term, bool):
            return term
        return self._variants.named(
            tree, term, tree + suffix, self._label(tree), self._gates[tree].place
        )

    def _define_rules(self) -> None:
        def has_value(name: str) -> bool:
            is_house = name in self._houses and name not in self._values
            return name in self._rows and name not in self._gates and not is_house

        names = Names(self._initiators.__contains__, has_value, has_value)
        for _, lines, place in self._export.records("FAY"):
            choices = parse_rules(
                lines, names, list(convolutions(self._export, self._rows)), self._draft
            )
            if choices := list(filter(None, choices)):
                rule = CutSetRule("post_processing", tuple(choices), None, place)
                self._draft.define(rule)
                cases = [case for choice in choices for case in choice]
                tests = (part for case in cases for part in parts(case.condition))
                used = [e.name for e in tests if isinstance(e, Reference) and e.kind != INITIATOR]
                used += (name for case in cases for edit in case.edits for name in edit.events)
                self._used |= dict.fromkeys([*used, *sorted(added_events([rule]))])

    def _define_events(self) -> None:
        draft, differing = self._draft, []
        for name in self._used:
            if isinstance(draft.events.get(name), Gate):
                continue
            row, label = self._rows.get(name), self._labels.get(("event", name))
            value, place = self._values.get(name) or (
                None,
                row.place if row else self._export.place,
            )
            if name in self._houses and value is None:
                draft.define(HouseEvent(name, self._houses[name], label, place))
            elif row is None or name in self._houses:
                draft.define(BasicEvent(name, value, label, place))
            else:
                differing += [name] * (value not in (None, row.value))
                law = self._laws.of(row, row.value if value is None else value)
                draft.define(BasicEvent(name, law, label, place))
                if row.flag and name not in draft.successes:
                    self._odd_flags[row.flag].setdefault(name, place)
        for name in draft.successes.keys() - draft.events.keys():
            del draft.successes[name]
        if differing:
            message = f"the JSInp files' values of {some_of(differing)} are taken, not the export's"
            draft.warn(message, self._export.place, "export both from the same model")

    def _warn(self, has_sequences: bool) -> None:
        draft, export = self._draft, self._export
        self._laws.warn()
        for flag, places in self._odd_flags.items():
            message = f"the process flag {flag} of {some_of(list(places))} is not applied"
            draft.warn(message, next(iter(places.values())), "SAPHIRE's own figures may differ")
        for extension in "FTY", "ETY", "SQY":
            ruled = [
                each
                for each in export.records(extension)
                if any(e.text[0] != "|" for e in each.lines)
            ]
            for first in ruled[:1]:
                names = some_of([":".join(each.names) for each in ruled])
                draft.warn(f"the own post-processing rules of {names} are not applied", first.place)
        for extension, content in _OPTIONAL.items() if self._rows else ():
            if not export.files.get(extension, ("",))[0].strip():
                message = (
                    f"the export's {extension} file is missing or empty, so it has no {content}"
                )
                draft.warn(message, export.place, "export all kinds of data")
        if self._lacking:
            draft.warn(
                f"the export does not hold the flag sets {', '.join(sorted(self._lacking))}, "
                "so the sequences that use them get no figure",
                export.place,
                "add the plant's JSInp files, or a table with the columns flag set, event, value",
            )
        if "ETL" in export.files and not has_sequences:
            hint = "link the event trees in SAPHIRE, and export the sequences' logic"
            draft.warn(
                "the export has no sequences, so its event trees are not read", export.place, hint
            )
        for file in self._files[:1] if not self._rows else ():
            hint = "add the MAR-D export, which also has the names of sequences and end states"
            draft.warn(
                "JSInp holds no post-processing rules: all results are before them",
                file.place,
                hint,
            )
