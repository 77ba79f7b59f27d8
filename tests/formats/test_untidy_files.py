import contextlib
import gzip
import random
import re

import pytest
from conftest import EXAMPLES

import ftbdd
from ftbdd.formats import sources

SAMPLES = {
    "model.ft": 'Störung = Kühler | b "Größe €"\nKühler = 1E-3\nb = 0\n',
    "model.dft": 'toplevel "Störung";\n"Störung" or "Kühler" b;\n"Kühler" prob=1E-3;\nb prob=0;\n',
    "model.xml": """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE opsa-mef SYSTEM "absent.dtd">
<opsa-mef><define-gate name="Störung"><basic-event name="Kühler"/></define-gate>
<define-basic-event name="Kühler"><float value="1E-3"/></define-basic-event></opsa-mef>
""",
}
SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: ("\n\n" + text.replace("\n", " \n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_people_save_them(saved, name, saving):
    for file in (name, "no extension"):
        tree = ftbdd.load(saved(SAVINGS[saving](SAMPLES[name]), file)).compile()
        assert (tree.name, tree.events[0], tree.probability()) == ("Störung", "Kühler", 1e-3)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_decimal_comma_is_named(name):
    with pytest.raises(ftbdd.ModelError, match="'0,001' has a decimal comma"):
        ftbdd.loads(SAMPLES[name].replace("1E-3", "0,001"))


def test_archives(saved, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(ftbdd.ModelError, match="limit of 1 MiB when unpacked"):
        ftbdd.load(saved(gzip.compress(b" " * 2**22)))
    with pytest.raises(ftbdd.ModelError, match="cut short"):
        ftbdd.load(saved(gzip.compress(b"a = 0.1")[:-6]))


@pytest.mark.parametrize(
    "before", ["", '<!NOTATION n SYSTEM "<!--">', "<?pi <!-- ?>", "<!-- ' -->"]
)
def test_entities_are_never_expanded(before):
    text = f"""<!DOCTYPE opsa-mef [{before}<!ENTITY p "0.1">]><!-- -->
    <opsa-mef><define-basic-event name="a"><float value="&p;"/></define-basic-event></opsa-mef>"""
    with pytest.raises(ftbdd.ModelError, match="ENTITY"):
        ftbdd.loads(text)


def xml(opening, inner, closing, count, around="{}"):
    return f"<opsa-mef>{around.format(opening * count + inner + closing * count)}</opsa-mef>"


def forks(count):
    return "event_tree t {" + "fork f { s {" * count + "factor 0.5; end S" + "}}" * count + "}"


GATE, EVENT = (
    '<define-gate name="g">{}</define-gate>',
    "<define-basic-event name='a'>{}</define-basic-event>",
)
NESTED = {
    "formula": (lambda n: "g = " + "xor(a, " * n + "a" + ")" * n + "\na = 0.1", 200),
    "expression": (lambda n: "a = " + "abs(0 - 1 / 1 * " * n + "1" + " + 0)" * n, 50),
    "forks": (forks, 100),
    "xml formula": (lambda n: xml("<not>", '<event name="a"/>', "</not>", n, GATE), 200),
    "xml expression": (lambda n: xml("<abs>", '<int value="1"/>', "</abs>", n, EVENT), 100),
    "components": (
        lambda n: xml('<define-component name="c">', EVENT.format(""), "</define-component>", n),
        50,
    ),
}


@pytest.mark.parametrize("kind", NESTED)
def test_nesting_up_to_the_limit_and_past_it(kind):
    build, limit = NESTED[kind]
    model = ftbdd.loads(build(limit))
    for format_ in ("ft", "xml"):
        with contextlib.suppress(ftbdd.ModelError):
            model.dumps(format_)
    for depth in (limit + 1, 20_000):
        with pytest.raises(ftbdd.ModelError, match="limit of"):
            ftbdd.loads(build(depth))


def test_small_files_that_stand_for_huge_models():
    members = ", ".join(f"m{i}" for i in range(40))
    with pytest.raises(ftbdd.ModelError, match="limit of 65,536 events"):
        ftbdd.loads(
            f"ccf g = mgl {{ members {members}; probability 0.1; factors {'0.1, ' * 38}0 }}"
        )
    rules = "".join(f"rule r{i} {{ apply r{i + 1}; apply r{i + 1} }}\n" for i in range(60))
    with pytest.raises(ftbdd.ModelError, match="limit of 1,000,000 steps"):
        ftbdd.loads(f"{rules}rule r60 {{ }}\nevent_tree t {{ apply r0; end S }}")


GAS_LEAK = (EXAMPLES / "gas_leak.ft").read_text()
MUTATED = {
    "ft": GAS_LEAK
    + """rule r { if state_is(detection, works) { set h = true } else { link other } }
    event_tree other { collect h; end x }
    h = false
    n = network from s to t { s -- x : power; x -> t; x : h }
    w = weibull(scale=10, shape=histogram(0, 1, 2))""",
    "dft": 'toplevel "t";\n"t" 2of3 "a" "b" g;\ng and a b;\n"a" lambda=1 repair=2; b prob=0.1;',
    "xml": ftbdd.loads(GAS_LEAK).dumps("xml"),
}
INSERTS = [*'(){}=,;:"`~&|-?#\n\0é', "0", "-1", "1e999", "1e308", "->", "time", "true", "/*"]


@pytest.mark.parametrize("format_", MUTATED)
def test_mutated_files_raise_only_our_errors(format_):
    rng = random.Random(format_)
    words = r'"[^"]*"|<[^<>]*/>|[^"<]+|.' if format_ == "xml" else r"[\w.]+|\s+|."
    tokens = re.findall(words, MUTATED[format_], re.DOTALL)
    accepted = 0
    for _ in range(600):
        mutant = list(tokens)
        for _ in range(rng.choice((1, 1, 2, 5))):
            start = rng.randrange(len(mutant))
            mutant[start : start + rng.choice((0, 1, 1, 3))] = rng.choice(
                ([], [rng.choice(tokens)], [rng.choice(INSERTS)])
            )
        with contextlib.suppress(ftbdd.Error):
            model = ftbdd.loads("".join(mutant))
            accepted += 1
            model.dumps()
            model.compile(model.tops[-1] if model.tops else None).probability()
    assert 0 < accepted < 600


@pytest.mark.parametrize("depth", [40, 199])
def test_nested_cardinalities_do_not_multiply(depth):
    tree = """<define-house-event name="h"/><define-event-tree name="T"><define-sequence name="S"/>
    <initial-state><set-house-event name="h"><true/></set-house-event>
    <collect-formula><gate name="g"/></collect-formula><sequence name="S"/></initial-state>
    </define-event-tree>"""
    opening = '<cardinality min="1" max="1"><event name="h"/>'
    around = tree + GATE + EVENT.format('<float value="0.25"/>')
    model = ftbdd.loads(xml(opening, '<event name="a"/>', "</cardinality>", depth, around))
    assert model.compile("S").probability() == (0.75 if depth % 2 else 0.25)


@pytest.mark.parametrize(
    ("text", "right"),
    [("uniform(0,1)", 0.5), ("beta(1,3)", 0.25), ("max(0,0.5)", 0.5), ("1/pow(2,3)", 0.125)],
)
def test_a_comma_that_can_only_part_two_numbers(text, right):
    assert ftbdd.loads(f"a = {text}").compile("a").probability() == right


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("uniform(0,1, 0,5)", "decimal comma"),
        ("repairable(0,001)", "decimal comma"),
        ("max(0,5)", "decimal comma"),
        ("weibull(scale=1,5, shape=2)", "decimal comma"),
        ("b && c", "single &"),
        ("b || c", r"single \|"),
        ("pump-a | pump-b", "backticks"),
        ("NOT b", "write ~"),
        ("10^-3", "write pow"),
        ("10**-3", "write pow"),
        ("1.0D-3", "like 1e-3"),
        ("1e\u22123", "like 1e-3"),
        ("250 fit", "a unit stands inside a law"),
    ],
)
def test_habits_from_elsewhere_get_a_fitting_hint(text, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(f"a = {text}")


def test_a_file_that_is_named_twice_is_read_once(saved):
    path = saved("g = a\na = 0.5")
    assert ftbdd.load(path, f"{path.parent}/./{path.name}").compile().probability() == 0.5
