import io
import itertools
import re
import shutil
import subprocess

import pytest
from conftest import EXAMPLES, close_to
from lxml import etree
from samples import AWKWARD, AWKWARD_NAMES, COOLING, GAS_LEAK
from truth import RandomModel

import ftbdd
from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.gate_probabilities import probabilities_under
from ftbdd.analysis.settings import Settings, Watch
from ftbdd.engines.diagrams import all_gates
from ftbdd.library.model import definitions_of
from ftbdd.reports.drawing.outline import Outline
from ftbdd.reports.drawing.sheets import cut_into_sheets

SVG = "{http://www.w3.org/2000/svg}"
BRIDGE = """net = network from s to t {
s -- x : a
s -- y : b
x -- y : c
x -> t : d
y -> t : ~a
}
a = 0.1
b = 0.2
c = 0.3
d = 0.4
"""


def drawn(cli, *arguments):
    ran = cli("draw", *arguments)
    assert ran.status == 0, ran.err
    return etree.fromstring(ran.out.encode())


def gates(svg):
    """Each gate's symbol and texts."""
    return {
        each.get("data-gate"): (each.find(f"{SVG}use").get("href"), list(each.itertext()))
        for each in svg.iterfind(".//*[@data-gate]")
    }


def all_probabilities(model):
    definitions, settings = definitions_of(model), Settings(8760)
    return probabilities_under(
        CompiledModel(definitions), definitions.tops, settings, Watch().budget(settings)
    )


def test_symbols_probabilities_and_transfers(cli):
    svg = drawn(cli, COOLING)
    found = gates(svg)
    model = ftbdd.load(COOLING)
    assert {name: symbol for name, (symbol, _) in found.items()} == {
        **dict.fromkeys(["no_cooling", "no_signal", "train_a", "train_b"], "#or"),
        **dict.fromkeys(["no_start", "no_power"], "#and"),
    }
    for name, (_, texts) in found.items():
        assert f"{model.compile(name).probability():.3e}" in texts
    uses = [each.get("href") for each in svg.iter(f"{SVG}use")]
    assert [uses.count(each) for each in ("#transfer", "#house", "#basic")] == [1, 1, 12]
    assert "2/3" in svg.itertext()


def test_settings_reach_the_drawing(cli):
    found = gates(drawn(cli, COOLING, "--top", "train_b", "--set", "b_in_maintenance=true"))
    assert list(found) == ["no_power", "train_b"]
    assert found["train_b"][1][-1] == "1"


def test_a_gate_over_an_event_without_a_probability_shows_none(cli, saved):
    svg = drawn(cli, saved("t = g | h\ng = a & b\nh = b & c\na = ?\nb = 0.5\nc = 0.5"))
    assert {name: texts for name, (_, texts) in gates(svg).items()} == {
        "t": ["t"],
        "g": ["g"],
        "h": ["h", "2.500e-01"],
    }
    assert svg.find(".//*[@href='#undeveloped']") is not None


def test_every_gates_probability_is_exact():
    checked = 0
    for seed in range(150):
        model = ftbdd.loads(RandomModel(seed).text)
        found = all_probabilities(model)
        for name, probability in found.items():
            assert probability == close_to(model.compile(name).probability(), 1e-12), seed
        checked += len(found)
        assert model.tops[0] in found or model.compile().probability() == 0
    assert checked > 1000


def test_gates_beyond_the_budget_are_left_out_and_the_rest_stay_right(shared, monkeypatch):
    monkeypatch.setattr(all_gates, "_STEPS_FOR_ONE_DIAGRAM", 2**11)
    model = ftbdd.load(shared / "models/aralia/baobab1.xml")
    found = {name: p for name, p in all_probabilities(model).items() if name[0] in "gr"}
    assert 20 < len(found) < 84
    for name, probability in found.items():
        assert probability == close_to(model.compile(name).probability())


def holds(box, homes, failed):
    """Reads the sheets as an engineer would."""
    counts = {"and": all, "or": any, "through": any, "xor": lambda each: sum(each) % 2}
    counts["not"] = lambda each: not each[0]
    counts["atleast"] = lambda each: sum(each) >= int(box.node.mark.split("/")[0])
    if not box.node.inputs:
        return box.node.name in failed
    children = homes[box.input.key].children if box.is_transfer else box.children
    values = [holds(each, homes, failed) != each.input.negated for each in children]
    return bool(counts[box.node.symbol](values))


def test_the_sheets_hold_the_logic_and_each_gate_once():
    for seed in range(60):
        model = RandomModel(seed, most_events=5)
        outline = Outline(definitions_of(ftbdd.loads(model.text)), {}, {})
        sheets = cut_into_sheets(outline, [model.top], columns=4, levels=2)
        opened = [
            (box, number)
            for number, root in enumerate(sheets.roots, 1)
            for box in root.walk()
            if box.children
        ]
        homes = {box.input.key: box for box, _ in opened}
        assert len(homes) == len(opened)
        assert sheets.homes == {box.input.key: number for box, number in opened}
        for state, expected in enumerate(model.table):
            failed = {name for i, name in enumerate(model.names) if state >> i & 1}
            assert holds(sheets.roots[0], homes, failed) == expected, model.text


def test_no_boxes_overlap_and_every_link_leads_somewhere(cli, shared):
    svg = drawn(cli, shared / "models/aralia/edf9201.xml")
    ids = {each.get("id") for each in svg.iter()}
    assert {each.get("href")[1:] for each in svg.iterfind(".//*[@href]")} <= ids
    for sheet in svg.iterfind(f"{SVG}g"):
        keys = ("x", "y", "width", "height")
        boxes = [[int(each.get(key)) for key in keys] for each in sheet.iter(f"{SVG}rect")]
        for (x, y, width, height), (u, v, _, _) in itertools.combinations(boxes, 2):
            assert abs(x - u) > width or abs(y - v) > height + 30


@pytest.mark.parametrize("shape", ["deep", "wide"])
def test_extreme_shapes(shape, tmp_path):
    size = 5_000
    builder = ftbdd.ModelBuilder()
    events = [builder.event(f"e{i}", 1e-6) for i in range(size)]
    if shape == "wide":
        builder.gate("t", ftbdd.any_of(*events))
    else:
        formula = events[0]
        for event in events[1:]:
            formula |= event
        builder.gate("t", formula)
    model = builder.build()
    for name, pattern in (("t.svg", r">(e\d+)<"), ("t.dot", r'"(e\d+)\\n')):
        model.draw(tmp_path / name)
        text = (tmp_path / name).read_text("utf-8")
        assert sorted(re.findall(pattern, text)) == sorted(f"e{i}" for i in range(size))
        assert f"{1 - (1 - 1e-6) ** size:.3e}" in text


def test_a_network_names_its_links(cli, saved):
    svg = drawn(cli, saved(BRIDGE))
    assert gates(svg)["net"][0] == "#network"
    assert {"s — x", "x → t", "y → t NOT"} <= set(svg.itertext())


def test_sequences_and_common_causes(cli):
    svg = drawn(cli, GAS_LEAK)
    assert {"leak:fire", "undetected", "sensor_a"} <= set(gates(svg))
    assert "NOT" in svg.itertext()


def test_names_stay_text(cli, saved):
    svg = drawn(cli, saved(AWKWARD))
    assert not {"script", "img", "b", "r"} & {etree.QName(each).localname for each in svg.iter()}
    assert all(name in "".join(svg.itertext()) for name in AWKWARD_NAMES)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_shows_the_names_as_written(cli, saved, tmp_path):
    assert cli("draw", saved(AWKWARD + "\n" + BRIDGE), "-o", tmp_path / "t.dot").status == 0
    made = subprocess.run(["dot", "-Tsvg", tmp_path / "t.dot"], capture_output=True, check=True)
    assert not made.stderr
    assert {*AWKWARD_NAMES, "OR", "y → t NOT"} <= set(etree.fromstring(made.stdout).itertext())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["-o", "t.png"], "use .svg or .dot"), (["--top", "train"], "did you mean 'train_")],
)
def test_bad_requests(cli, arguments, message):
    ran = cli("draw", COOLING, *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize("format_", ["svg", "dot"])
def test_a_drawing_states_what_its_figures_assume(cli, format_):
    assert "Mission time: 720 hours." in cli("draw", COOLING, "--format", format_).out
    ran = cli("draw", COOLING, "--format", format_, "--time", 5, "--set", "pump_a=1")
    assert "Mission time: 5 hours. Changed from the model: pump_a = 1.0." in ran.out
    assert not ran.err


def test_a_value_that_changes_nothing_in_a_drawing_gets_a_warning(cli):
    ran = cli("draw", COOLING, "--top", "pump_a", "--set", "diesel=1")
    assert "'diesel' is set, but no top" in ran.err


def test_an_event_tree_has_its_columns_and_its_frequencies(cli):
    path = EXAMPLES / "gas_leak.ft"
    svg = etree.fromstring(cli("draw", path, "--top", "leak", "--set", "leak=2").out.encode())
    placed = {(float(e.get("y")), float(e.get("x"))): e.text for e in svg.iterfind(".//{*}text")}
    texts = [placed[place] for place in sorted(placed)]
    assert " detection isolation ignition Sequence Frequency per year End state" in " ".join(texts)
    fire = 2 * ftbdd.load(path).compile("fire").probability()
    row = texts.index("fire")
    assert texts[row + 1 : row + 3] == [f"{fire:.3e} *", "loss_of_containment"]
    assert texts.count("fire") == 2
    assert (
        f"{fire:.3e}"
        in cli("draw", path, "--top", "response", "--set", "leak=2", "--format", "dot").out
    )


@pytest.mark.parametrize("format_", ["svg", "dot"])
def test_long_texts_are_whole_and_repeated_events_are_marked(format_):
    label, name = " ".join(f"word{n}" for n in range(400)), "n" * 150 + "END"
    model = ftbdd.loads(
        f't = inhibit(a, b) | a & {name} | net "{label}"\na = 0.1\nb = 0.1\n{name} = 0.1\nc = 0.1\n'
        "net = network from s to the_far_end_of_the_line { s -- the_far_end_of_the_line : c }"
    )
    model.draw(stream := io.BytesIO(), format=format_)
    text = stream.getvalue().decode()
    letters = re.sub(r'<[^>]*>|\\n|" \+ "|\s', "", text)
    for whole in label, name, "s—the_far_end_of_the_line", "condition":
        assert whole.replace(" ", "") in letters
    assert "…" not in text
    assert text.count('href="#repeated"' if format_ == "svg" else "peripheries=2") == (
        2 if format_ == "svg" else 1
    )
