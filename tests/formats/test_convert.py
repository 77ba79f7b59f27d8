import gzip
import random
import re
from itertools import pairwise
from pathlib import Path

import pytest
from conftest import EXAMPLES, ROOT, close_to
from lxml import etree
from truth import RandomModel

import ftbdd
from ftbdd.library.model import definitions_of
from ftbdd.logic.lowering import ModelLogic
from ftbdd.model.values import Valuation

SCHEMA = Path("/usr/share/scram/input.rng")
ODD_NAMES = ["a b", "true", "1st", "x.y", "x_y", "Ventil-ü", "泵", "a`b", "<&>", "a--b", "top", "#"]
ODD_LABELS = ['say "no"', "C:\\new\\", "a  b", "<b>&amp;", "# ü"]


def outline(model, top):
    """What a top's results depend on. The logic is told by its value on random states."""
    definitions = definitions_of(model)
    cone = ModelLogic(definitions.events).cone([top], {})
    circuit, events = cone.circuit, cone.events
    valuation = Valuation(definitions, definitions.mission_time, {})
    chances = [(e.name, e.label, e.probability is None or valuation.chances(e)) for e in events]
    rng, values = random.Random(0), [0]
    for _ in events:
        # Each 16 of the 64 states have their own share of failed events.
        a, b, c, d = (rng.getrandbits(64) for _ in range(4))
        values.append(a & (b | 0xFFFF) & (c | 0xFFFFFFFF) & (d | 0xFFFFFFFFFFFF))
    for needs, inputs in list(zip(circuit.needs, circuit.inputs, strict=True))[len(values) :]:
        bits = [~values[each >> 1] if each & 1 else values[each >> 1] for each in inputs]
        counts = [-1] + [0] * (1 if needs == len(bits) else needs)
        for bit in bits:
            if needs == len(bits):
                counts = [counts[0] & bit]
            else:
                counts = [-1] + [a & bit | b for a, b in pairwise(counts)]
        values.append(counts[-1])
    return chances, values[circuit.root >> 1] ^ -(circuit.root & 1)


def names_and_labels(model):
    definitions = definitions_of(model)
    kinds = ("events", "parameters", "groups", "initiators", "event_trees", "rules", "end_states")
    return {(k, name): each.label for k in kinds for name, each in getattr(definitions, k).items()}


def check_round_trip(model, formats=("ft", "xml")):
    for format_ in formats:
        text = model.dumps(format_)
        again = ftbdd.loads(text)
        assert again.tops == model.tops
        if format_ == "xml" and definitions_of(model).sequences_of_gates:
            # Open-PSA says these with event trees, and so with further names.
            figures = ([e.frequency for e in m.analyse().results] for m in (model, again))
            assert next(figures) == next(figures)
            continue
        assert names_and_labels(again) == names_and_labels(model)
        assert definitions_of(again).attributes == definitions_of(model).attributes
        for top in model.tops[:2] + model.tops[2:][-2:]:
            assert outline(again, top) == outline(model, top)
        if format_ == "xml" and SCHEMA.exists():
            etree.RelaxNG(file=str(SCHEMA)).assertValid(etree.fromstring(text.encode()))


@pytest.mark.parametrize("seed", range(60))
def test_random_models_with_odd_names(seed):
    source, rng = RandomModel(seed), random.Random(seed)
    names = dict(zip(source.names, rng.sample(ODD_NAMES, len(source.names)), strict=True))
    lines = [
        f'{line} "{re.escape(rng.choice(ODD_LABELS)).replace(chr(34), chr(92) + chr(34))}"'
        if "=" in line
        else line
        for line in source.text.splitlines()
    ]
    text = re.sub(r"\be\d\b", lambda m: f"`{names[m[0]].replace('`', '``')}`", "\n".join(lines))
    model = ftbdd.loads(text)
    check_round_trip(model)
    twice = ftbdd.loads(ftbdd.loads(model.dumps("xml")).dumps("ft"))
    assert twice.compile().probability() == close_to(float(source.probability()))


@pytest.mark.parametrize("seed", range(40))
def test_random_expressions_keep_every_digit(seed):
    rng = random.Random(seed)

    def expression(depth):
        if depth == 0:
            return rng.choice(["p", "-p", "time()", repr(rng.uniform(-3, 3))])
        parts = [f"({expression(depth - 1)})" for _ in range(rng.randint(1, 3))]
        joined = "".join(part + rng.choice("+-*") for part in parts) + f"{rng.random()} / p"
        return rng.choice(["{}", "-({})", "max({}, 1)", "sub({})", "1 - ({})"]).format(joined)

    check_round_trip(ftbdd.loads(f"g = ~a\na = abs(sin({expression(3)}))\nparam p = 0.3"))


def test_what_reads_as_something_else_stays_what_it_is():
    check_round_trip(
        ftbdd.loads(
            """top constant, alias, e, `true`
            mission_time 10
            constant = (true)
            alias = atleast(1, x)
            x = +x
            e = +x
            param x = exponential(0.1)
            `true` = network & ~house
            network = ?
            house = false"""
        )
    )


MANUAL_EXAMPLES = [
    block
    for page in ("native.md", "galileo.md")
    for language, block in re.findall(
        r"(?ms)^```(\w*)\n(.*?)^```", (ROOT / "formats" / page).read_text(encoding="utf-8")
    )
    if not language
]


@pytest.mark.parametrize(
    "text", MANUAL_EXAMPLES + [path.read_text() for path in sorted(EXAMPLES.glob("*.ft"))], ids=len
)
def test_the_examples(text):
    model = ftbdd.loads(text)
    assert not model.warnings
    check_round_trip(model, ["ft"])
    try:
        check_round_trip(model, ["xml"])
    except ftbdd.ModelError as error:
        refusal = str(error)
    else:
        return
    assert "Open-PSA cannot say" in refusal


def test_a_formula_built_in_code_may_be_a_long_chain():
    builder = ftbdd.ModelBuilder()
    formula = builder.event("e0", 1e-4)
    for i in range(1, 2000):
        formula |= builder.event(f"e{i}", 1e-4)
    builder.gate("top", formula)
    check_round_trip(builder.build())
    for _ in range(300):
        formula = ~(formula & ftbdd.any_of("e0"))
    builder.gate("deep", formula)
    with pytest.raises(ftbdd.ModelError, match="too deep"):
        builder.build().dumps()


def test_the_public_models(shared):
    patterns = ("dialects/**/*.xml", "dialects/*/*.opsa", "galileo/*/*.dft", "aralia/b*.xml")
    paths = [path for pattern in patterns for path in (shared / "models").glob(pattern)]
    paths += [shared / "models" / name for name in ("pwr/LLOCA.xml", "mhtgr/SGTL-S.xml")]
    loaded = 0
    for path in paths:
        try:
            model = ftbdd.load(path)
            model.check()
        except ftbdd.ModelError:
            continue
        check_round_trip(model, ["ft"] if path.suffix == ".dft" else ["ft", "xml"])
        loaded += 1
    assert loaded > 45


def test_the_command(cli, saved, tmp_path):
    source = saved("top = a | b\na = 0.5\nb = 0.5")
    assert cli("convert", source, "-o", tmp_path / "out.xml.gz").status == 0
    assert gzip.decompress((tmp_path / "out.xml.gz").read_bytes()).startswith(b"<?xml")
    assert cli("convert", tmp_path / "out.xml.gz").out == "top = a | b\n\na = 0.5\nb = 0.5\n"
    assert "overwrite the model" in cli("convert", source, "-o", source).err
    assert "extension '.dft'" in cli("convert", source, "-o", tmp_path / "out.dft").err
    network = saved("n = network from s to t { s -- t : a }\na = 0.1", "network.ft")
    refused = cli("convert", network, "-o", tmp_path / "network.xml")
    assert (refused.status, (tmp_path / "network.xml").exists()) == (2, False)
    assert "Open-PSA cannot say a network" in refused.err


ANNOTATED = r"""
initiator I = 2 per_year -> T "Leak"
event_tree T { branch B { end S }; apply R; fork F { yes { goto B } } }
rule R { collect g }
end_state E = S
g = a | m "Gate"
a = q
param q = 0.1
ccf G = beta_factor { members m, n; probability 0.1; factors 0.1 }
attributes model { author "A & \"B\"" }
attributes event g { `odd name` " x " "string"; k "1"; k "2" }
attributes event a { empty ""; `ftbdd-frequency` "mine" }
"""
OWNERS = "event m,param q,ccf G,initiator I,event_tree T,rule R,end_state E"
OWNERS += ",function T:F,sequence T:S,branch T:B"


def test_attributes_are_kept():
    notes = (f'attributes {owner} {{ of "{owner}" }}' for owner in OWNERS.split(","))
    model = ftbdd.loads(ANNOTATED + "\n".join(notes))
    assert len(definitions_of(model).attributes) == 13
    check_round_trip(model)
    root = etree.fromstring(model.dumps("xml").encode())
    assert root.xpath("//define-sequence/attributes/attribute/@value") == ["sequence T:S"]
    with pytest.raises(ftbdd.ModelError, match="sequence 'T:X' is not defined"):
        ftbdd.loads(ANNOTATED + 'attributes sequence T:X { k "v" }')


def test_attributes_of_a_container_are_left_out_with_a_warning(cli, saved):
    note = '<attributes><attribute name="k" value="v"/></attributes>'
    gate = f'<define-gate name="g" role="private">{note}<constant value="true"/></define-gate>'
    text = '<opsa-mef><define-fault-tree name="F">{}</define-fault-tree></opsa-mef>'
    ran = cli("convert", saved(text.format(gate)))
    assert ('attributes event F.g { k "v" }' in ran.out, ran.err) == (True, "")
    assert "attributes of containers" in cli("convert", saved(text.format(note + gate))).err
