"""The example models that Debian's `scram` installs, against the program itself."""

import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import close_to
from lxml import etree
from walked_trees import RandomTrees

import ftbdd

FOLDER = Path("/usr/share/scram/input")
pytestmark = pytest.mark.skipif(
    not (shutil.which("scram") and FOLDER.is_dir()), reason="SCRAM is not installed"
)
MEASURES = {"MIF": "birnbaum", "CIF": "fussell_vesely", "DIF": "diagnosis", "RAW": "raw"}
MODELS = [
    *("BSCU/BSCU", "HIPPS/HIPPS", "Lift/lift", "SmallTree/SmallTree", "Theatre/theatre"),
    *("ne574/ne574", "TwoTrain/two_train", "TwoTrain/common_cause", "ThreeMotor/three_motor"),
    *("EventTrees/attack", "EventTrees/bcd", "EventTrees/gas_leak/gas_leak_reactive"),
    "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
    "ThreeMotor/three_motor ThreeMotor/event_tree",
    "TwoTrain/two_train TwoTrain/event_tree",
    *(f"Baobab/baobab{n} Baobab/baobab{n}-basic-events" for n in (1, 2)),
    *(
        f"Chinese/chinese Chinese/{data}"
        for data in ("chinese-basic-events", "high-prob", "mcs_prob", "mixed_mcs_prob")
    ),
]


def scram(*paths):
    options = ["--probability", "true", "--importance", "true", "--ccf", "true"]
    ran = subprocess.run(["scram", *options, *paths], capture_output=True, check=True)
    return etree.fromstring(ran.stdout)


def name_of(element):
    if element.tag == "basic-event":
        return element.get("name")
    members = "+".join(each.get("name") for each in element.iter("basic-event"))
    return f"{element.get('ccf-group')}[{members}]"


def key_of(element):
    return ":".join(filter(None, (element.get("initiating-event"), element.get("name"))))


def compare(model, report, signs_are_right=True):
    """SCRAM prints 6 digits."""
    results = {each.key or each.top: each for each in model.analyse(limit=0).results}
    sequences = {
        f"{each.getparent().get('name')}:{each.get('name')}": float(each.get("value"))
        for each in report.iterfind("results/initiating-event/sequence")
    }
    assert {k: r.probability for k, r in results.items() if r.key} == close_to(sequences, 1e-5)
    assert sequences or report.find("results/sum-of-products") is not None
    for listed in report.iterfind("results/sum-of-products"):
        result = results[key_of(listed)]
        assert result.probability == close_to(float(listed.get("probability")), 1e-5)
        expected = {tuple(sorted(map(name_of, each))) for each in listed.iterfind("product")}
        assert {each.events for each in result.cut_sets} == expected
    for table in report.iterfind("results/importance"):
        importance = results[key_of(table)].importance
        for row in table:
            found = importance[name_of(row)]
            if not signs_are_right and found.birnbaum * float(row.get("MIF")) < 0:
                # SCRAM flips the sign on most of these sequences, and gets a negative RAW.
                given = model.compile(key_of(table)).probability({found.event: [1, 0]})
                assert found.birnbaum == close_to(given[0] - given[1])
                assert found.birnbaum == close_to(-float(row.get("MIF")), 1e-5)
                continue
            for theirs, ours in MEASURES.items():
                assert getattr(found, ours) == pytest.approx(float(row.get(theirs)), 1e-5, 1e-12)


@pytest.mark.parametrize("names", MODELS)
def test_probability_cut_sets_and_importance(names):
    paths = [FOLDER / f"{name}.xml" for name in names.split()]
    compare(ftbdd.load(*paths), scram(*paths), signs_are_right="gas_leak" not in names)


@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("beta_factor", "0.1"),
        ("mgl", "0.1, 0.3"),
        ("alpha_factor", "0.7, 0.2, 0.1"),
        ("phi_factor", "0.7, 0.2, 0.1"),
    ],
)
def test_scram_reads_what_convert_writes(saved, kind, factors):
    model = ftbdd.loads(
        f"""top = atleast(2, a, b, c) | atleast(1, x, x) & y
        x = repairable(1e-3, 0.1, demand=0.01)
        y = weibull(scale=1e4, shape=2)
        ccf g = {kind} {{ members a, b, c; probability exponential(1e-5); factors {factors} }}"""
    )
    compare(model, scram(saved(model.dumps("xml"), "model.xml")))


@pytest.mark.parametrize("name", ["substitutions", "nondeclarative_substitutions"])
def test_substitutions(name):
    path, is_declarative = FOLDER / f"TwoTrain/{name}.xml", name == "substitutions"
    theirs = scram(path, *["--mcub"] * (not is_declarative)).find("results/sum-of-products")
    written = ftbdd.load(path)
    for model in written, *(ftbdd.loads(written.dumps(each)) for each in ("ft", "xml")):
        (result,) = model.analyse().results
        ours = result.probability if is_declarative else result.after_rules
        assert ours == close_to(float(theirs.get("probability")), 1e-5)
        products = {frozenset(map(name_of, each)) for each in theirs}
        assert {frozenset(each.events) for each in result.cut_sets} == products


def test_an_alignment():
    path = FOLDER / "TwoTrain/two_train_alignment.xml"
    (result,) = ftbdd.load(path).report("probability").results
    assert {each.phase: each.probability for each in result.phases} == {
        each.get("phase"): close_to(float(each.get("probability")), 1e-5)
        for each in scram(path).iterfind("results/sum-of-products")
    }
    assert result.probability == close_to(sum(e.fraction * e.probability for e in result.phases))


@pytest.mark.parametrize("seed", range(4))
def test_random_event_trees(saved, seed):
    path = saved(RandomTrees(seed, plain=True).text, "model.xml")
    model, theirs = (
        ftbdd.load(path),
        list(scram(path).iterfind("results/initiating-event/sequence")),
    )
    assert theirs
    for each in theirs:
        tree = model.compile(f"{each.getparent().get('name')}:{each.get('name')}")
        assert tree.probability() == close_to(float(each.get("value")), 1e-5)
