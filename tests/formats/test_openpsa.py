import csv
import gzip
import itertools

import numpy as np
import pytest
from conftest import close_to, reference_rows

import ftbdd


def document(*content):
    return f"<opsa-mef>{''.join(content)}</opsa-mef>"


def event(name, probability, extra=""):
    value = f'<float value="{probability}"/>'
    return f'<define-basic-event name="{name}" {extra}>{value}</define-basic-event>'


def gate(name, formula, extra=""):
    return f'<define-gate name="{name}" {extra}>{formula}</define-gate>'


def use(name):
    return f'<event name="{name}"/>'


@pytest.mark.parametrize(
    ("element", "size", "rule"),
    [
        ("nand", 3, lambda x: not all(x)),
        ("nor", 3, lambda x: not any(x)),
        ("xor", 4, lambda x: sum(x) % 2),
        ("iff", 2, lambda x: x[0] == x[1]),
        ("iff", 3, lambda x: (x[0] == x[1]) == x[2]),
        ("imply", 2, lambda x: not x[0] or x[1]),
        ("and", 1, all),
        *(
            (f'cardinality min="{low}" max="{high}"', 3, lambda x, a=low, b=high: a <= sum(x) <= b)
            for low, high in itertools.combinations_with_replacement(range(4), 2)
        ),
    ],
)
def test_connectives(element, size, rule):
    names = "abcd"[:size]
    formula = f"<{element}>{''.join(map(use, names))}</{element.split()[0]}>"
    tree = ftbdd.loads(document(gate("top", formula), *(event(n, 0.5) for n in names))).compile()
    states = list(itertools.product((0, 1), repeat=size))
    results = tree.probability(dict(zip(names, np.array(states).T, strict=True)))
    assert list(results) == [float(rule(state)) for state in states]


def test_public_and_private_names():
    inner = [event("x", 0.1), event("y", 0.2, 'role="public"'), gate("own", use("x"))]
    model = ftbdd.loads(
        document(
            '<define-fault-tree name="T"><define-component name="C" role="private">',
            *inner,
            gate("outer", use("z")),
            "</define-component>",
            event("z", 0.4, 'role="private"'),
            gate("local_path", use("C.x")),
            gate("public", use("x")),
            "</define-fault-tree>",
            event("x", 0.3),
            gate("full_path", use("T.C.x")),
            gate("path_of_public", use("T.C.y")),
        )
    )
    assert {top: model.compile(top).probability() for top in model.tops} == {
        "T.C.own": 0.1,
        "T.C.outer": 0.4,
        "local_path": 0.1,
        "public": 0.3,
        "full_path": 0.1,
        "path_of_public": 0.2,
    }


def test_includes_are_local_and_read_once(saved, tmp_path):
    (tmp_path / "data").mkdir()
    data = document('<include file="../main.xml"/>', event("a", 0.25))
    saved(gzip.compress(data.encode()), "data/events.xml.gz")
    include = '<include file="data/events.xml.gz"/>'
    main = saved(document(gate("top", use("a")), include, include), "main.xml")
    report = ftbdd.load(main).analyse()
    assert (report.results[0].probability, len(report.inputs)) == (0.25, 2)
    with pytest.raises(ftbdd.ModelError, match="not supported in a text"):
        ftbdd.loads(main.read_text())
    for target, message in [
        ("https://example.invalid/a.xml", "only local files"),
        ("//example.invalid/a.xml", "only local files"),
        ("data", "no such file"),
    ]:
        with pytest.raises(ftbdd.ModelError, match=message):
            ftbdd.load(saved(document(f'<include file="{target}"/>'), "bad.xml"))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('<define-extern-library name="s" path="m"/>', "<define-extern-library>"),
        ('<define-parameter name="p"><extern-function name="f"/></define-parameter>', "<extern-f"),
        (
            '<define-alignment name="s"><define-phase name="p" time-fraction="1">'
            '<rule name="r"/></define-phase></define-alignment>',
            "a phase with other instructions",
        ),
        ('<define-parameter name="p" unit="days"><pi/></define-parameter>', 'unit="days"'),
        (event("b", 0.1, 'weight="2"'), 'weight="2"'),
    ],
)
def test_what_would_change_the_result_is_refused_by_name(content, name):
    with pytest.raises(ftbdd.ModelError, match=f"{name}.* is not supported"):
        ftbdd.loads(document(event("a", 0.1), content))


def test_the_truth_tables_of_sr2ml(shared):
    folder = shared / "models" / "dialects" / "sr2ml"
    tables = sorted(folder.glob("gold/*/PrintPS.csv"))
    assert len(tables) == 17
    for table in tables:
        (*names, top), *rows = csv.reader(table.read_text().splitlines())
        *columns, expected = np.array(rows, float).T
        tree = ftbdd.load(*(folder / table.parent.name).glob("*.xml")).compile(top)
        assert list(tree.probability(dict(zip(names, columns, strict=True)))) == list(expected)


def test_the_dialect_of_xfta(shared):
    folder = shared / "models" / "dialects" / "abc-zz"
    model = ftbdd.load(folder / "xfta-original/CEA9601.xml", folder / "CEA9601-basic-events.xml")
    assert len(model.tops) == 1
    assert "__TRUE__" in ftbdd.load(folder / "CEA9601.xml").tops


def test_a_group_of_14_with_6_factors(shared):
    (row,) = (row for row in reference_rows("synthetic.tsv") if row["model"] == "BE_500_1_CCF")
    model = ftbdd.load(shared / "models" / "synthetic" / "BE_500_1_CCF.xml")
    assert any("14 members but factors up to level 7" in each.message for each in model.warnings)
    assert model.compile().probability() == close_to(float(row["probability"]), 2e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<attributes><basic-event name="b"/></attributes>', "where <attribute> is expected"),
        ('<label>Pump<basic-event name="b"/></label>', "where the end of <label> is expected"),
        ('<basic-event name="b" Name="c"/>', "'name' is given twice"),
    ],
)
def test_no_part_of_a_formula_is_passed_over(content, message):
    gate = f'<define-gate name="g"><or>{content}<basic-event name="a"/></or></define-gate>'
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(f"<opsa-mef>{gate}</opsa-mef>")


def test_a_private_group_leaves_a_public_namesake_of_its_member_alone():
    model = ftbdd.loads("""<opsa-mef><define-fault-tree name="F">
        <define-gate name="g"><basic-event name="a"/></define-gate>
        <define-CCF-group name="G" model="beta-factor" role="private">
          <members><basic-event name="a"/><basic-event name="b"/></members>
          <distribution><float value="0.5"/></distribution><factor><float value="0"/></factor>
        </define-CCF-group></define-fault-tree>
        <define-basic-event name="a"><float value="0.25"/></define-basic-event></opsa-mef>""")
    assert [model.compile(name).probability() for name in ("g", "F.a", "a")] == [0.5, 0.5, 0.25]
    with pytest.raises(ftbdd.UsageError, match=r"did you mean 'F\.b'"):
        model.compile("b")


def container(kind, name, *content, extra=""):
    return f'<define-{kind} name="{name}" {extra}>{"".join(content)}</define-{kind}>'


def group(*members):
    listed = "".join(f'<basic-event name="{name}"/>' for name in members)
    return f"""<define-CCF-group name="G" model="beta-factor"><members>{listed}</members>
        <distribution><float value="0.1"/></distribution><factor><float value="0.1"/></factor>
        </define-CCF-group>"""


PRIVATE = 'role="private"'
BOTH = gate("top", f"<and>{use('a')}{use('b')}</and>")


@pytest.mark.parametrize("path", ["", "T."])
def test_members_are_looked_up_like_any_use(path):
    events = (event(name, 0.1, PRIVATE) for name in "ab")
    inner = container("component", "C", group(f"{path}a", f"{path}b"))
    model = ftbdd.loads(document(container("fault-tree", "T", BOTH, *events, inner)))
    assert model.compile().probability() == close_to(0.01 + 0.99 * 0.09**2)
    assert not model.warnings


@pytest.mark.parametrize(
    ("held", "member"),
    [(group("a", "B"), "B"), (container("component", "C", group("a", "b"), extra=PRIVATE), "C.a")],
)
def test_a_member_that_misses_its_event_gets_a_warning(held, member):
    (warning,) = ftbdd.loads(document(BOTH, event("a", 0.1), event("b", 0.1), held)).warnings
    assert f"no formula uses member '{member}'" in str(warning)


def test_a_dot_in_a_name_makes_no_container():
    inner = container("fault-tree", "FT", event("x", 0.1, PRIVATE), gate("own", use("x")))
    model = ftbdd.loads(document(event("x", 0.2), inner, gate("public", use("x"))))
    for each in (model, ftbdd.loads(model.dumps("xml"))):
        assert [each.compile(top).probability() for top in ("own", "public")] == [0.1, 0.2]


def test_a_public_name_wins_over_a_path_that_is_spelt_alike():
    tree = container("fault-tree", "T", event("x", 0.1), event("T.x", 0.2))
    model = ftbdd.loads(document(tree, gate("top", use("T.x"))))
    assert model.compile().probability() == 0.2
    assert "'T.x' is taken as the public name, not as 'x'" in str(model.warnings[0])


def test_one_container_cannot_hold_a_name_as_public_and_as_private():
    with pytest.raises(ftbdd.ModelError, match="'x' is defined twice"):
        ftbdd.loads(document(container("fault-tree", "T", event("x", 0), event("x", 1, PRIVATE))))


def test_an_hourly_rate_is_no_probability():
    rate = container("parameter", "rate", '<float value="0.001"/>', extra='unit="hours-1"')
    model = ftbdd.loads(document(container("basic-event", "a", '<parameter name="rate"/>'), rate))
    assert "a number in hours-1 goes into this probability" in str(model.warnings[0])


def test_the_older_name_of_an_alignment():
    mission = '<define-mission name="m"><define-phase name="p" time-fraction="1"/></define-mission>'
    (result,) = ftbdd.loads(document(event("a", 0.1), mission)).report("probability", "a").results
    assert result.phases == (("p", 1, 0.1),)
