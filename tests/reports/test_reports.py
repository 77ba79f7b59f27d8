"""JSON against its schema, XLSX, the Open-PSA report, and the content of the HTML report."""

import csv
import json
import math
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import jsonschema
import lxml.html
import openpyxl
import pypdf
import pytest
from conftest import EXAMPLES, ROOT, close_to
from lxml import etree
from samples import AWKWARD, AWKWARD_LABEL, AWKWARD_NAMES, COOLING, GAS_LEAK, pairs_model
from truth import RandomModel

import ftbdd
from ftbdd.analysis import probability, run, verify
from ftbdd.reports import as_xlsx
from ftbdd.reports.html import cut_sets, tree

TMR, PLANT = EXAMPLES / "tmr.ft", EXAMPLES / "small_plant.ft"
TRIP = EXAMPLES / "overpressure.ft"
REPORT_SCHEMA = Path("/usr/share/scram/report.rng")
TEXTS = {
    "awkward": AWKWARD,
    "negated": 't = a & ~b | b & c\na = 0.5\nb = 0.25 "B fails"\nc = 0.125',
    "certain": "t = h | a\nh = true\na = 0.5",
    "impossible": "t = a & ~a\na = 0.5",
    "unknown": "t = a & b | c\na = ?\nb = 0.5\nc = 0.5",
    "many": pairs_model(70),
    "tiny": "t = a & b\na = 1e-200\nb = 1e-200",
    "twice": """initiator one = 0.1 per_year -> e\ninitiator two = 0.2 per_year -> e
        event_tree e {\nsequence ok\nsequence bad
        fork f {\nworks { collect ~a; end ok }\nfails { collect a; end bad }\n}\n}\na = 0.25""",
    "awkward plant": """initiator `=<i>,"` = 30 -> `<t>` "<b>"
        event_tree `<t>` { fork `<f>` { `<s>` { collect `=a` | `b,"`; end `<e>` } } }
        `=a` = uniform(0, 1) "=1+1"\n`b,"` = 0.5\ncut_set_rule r { if `b,"` { remove `b,"` } }""",
}
CASES = {
    "analyse": ("analyse", COOLING, "--verify", "--set", "grid=0.5"),
    "probability": ("probability", GAS_LEAK),
    "sequences": ("analyse", GAS_LEAK),
    "twice": ("analyse", "twice"),
    "member set": ("analyse", GAS_LEAK, "--top", "fire", "--set", "sensor_a=0.5"),
    "truncated": ("cutsets", COOLING, "--max-order", 2, "--cutoff", 1e-5, "--limit", 2),
    "none within": ("cutsets", COOLING, "--max-order", 0),
    "counted": ("cutsets", COOLING, "--count"),
    "importance": ("importance", COOLING),
    "event": ("analyse", COOLING, "--top", "grid"),
    "implicants": ("cutsets", "negated", "--prime-implicants"),
    "paths": ("pathsets", COOLING),
    "structure": ("structure", COOLING),
    "curves": ("reliability", TMR, "--states"),
    "one time": ("reliability", EXAMPLES / "safety_function.ft", "--times", 0),
    "standby": ("analyse", EXAMPLES / "standby_pumps.ft"),
    "samples": ("uncertainty", GAS_LEAK, "--samples", 200),
    "equal samples": ("uncertainty", COOLING, "--samples", 10),
    "no time": ("analyse", GAS_LEAK, "--time-limit", 1e-9),
    "no time for a chain": ("analyse", TMR, "--time-limit", 1e-9),
    "no probabilities": ("cutsets", "unknown"),
    "phases": ("analyse", PLANT, "--top", "no_feed"),
    "rules": ("analyse", "awkward plant"),
    "means": ("analyse", TRIP, "--mean", "--union", "--cutoff", 1e-5, "--fail-above", 0.01),
    "per hour": ("probability", COOLING, "--per-hour", "--top", "no_*"),
    "sweep": ("sweep", COOLING, "--vary", "pump_?=0.01:0.1:3", "--vary", "grid=0,1"),
    "swept sequences": ("sweep", GAS_LEAK, "--vary", "ignition=0.1,0.2"),
    "tornado": ("sweep", "awkward"),
    **{name: ("analyse", name) for name in ("awkward", "certain", "impossible", "many", "tiny")},
}
every_case = pytest.mark.parametrize("case", list(CASES))
RISK_CASES = {
    "risk": (
        "risk",
        PLANT,
        "--end-state",
        "core*",
        "--group",
        "bus_?",
        "--samples",
        50,
        "--verify",
    ),
    "end states": ("risk", PLANT, "--cutoff", 1e-7),
    "fractions": ("risk", GAS_LEAK, "--count"),
    "ruled risk": ("risk", "awkward plant", "--samples", 50, "--cutoff", 2),
    "no time for risk": ("risk", PLANT, "--time-limit", 1e-9),
}
CASES |= RISK_CASES


@pytest.fixture
def written(cli, saved, tmp_path):
    """Writes the report of a case, or of these arguments, and gives its path."""

    def write(case, extension, status=None):
        command, model, *options = CASES[case] if isinstance(case, str) else case
        model = saved(TEXTS[model]) if model in TEXTS else model
        path = tmp_path / f"report.{extension}"
        ran = cli(command, model, *options, "-o", path)
        assert ran.status == (3 * ("no time" in case) if status is None else status), ran.err
        return path

    return write


@pytest.fixture(scope="module")
def schema():
    content = json.loads((ROOT / "formats/results.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(content)
    return jsonschema.Draft202012Validator(content)


@pytest.fixture
def bounded(monkeypatch):
    """Every top gets bounds, as if it were too large."""
    bounds = probability.Answer(0.000123456789, 0.00123456789, "the time limit was reached")
    monkeypatch.setattr("ftbdd.analysis.sections.probability.estimate", lambda *_: bounds)


def plain(written, case):
    return json.loads(written(case, "json").read_text())


def page(written, case, status=None):
    return lxml.html.fromstring(written(case, "html", status).read_bytes())


def words(element):
    return " ".join(" ".join(element.xpath(".//text()[not(ancestor::head)]")).split())


def sheets(written, case, status=None):
    book = openpyxl.load_workbook(written(case, "xlsx", status))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    tables = {sheet.title: list(sheet.values) for sheet in book}
    assert all("_" not in title for name in tables.keys() - {"Sweep"} for title in tables[name][0])
    return {
        name: [dict(zip(map(str.lower, rows[0]), row, strict=True)) for row in rows[1:]]
        for name, rows in tables.items()
    }


def xml(written, case, status=None):
    return etree.parse(written(case, "xml", status))


@every_case
def test_json_follows_the_schema(written, schema, case):
    schema.validate(plain(written, case))


@pytest.mark.parametrize("case", RISK_CASES)
def test_every_format_shows_the_risk(written, schema, case):
    report = plain(written, case)
    schema.validate(report)
    if REPORT_SCHEMA.exists():
        etree.RelaxNG(etree.parse(REPORT_SCHEMA)).assertValid(xml(written, case))
    book, root, text = sheets(written, case), page(written, case), written(case, "txt").read_text()
    rows = list(csv.DictReader(written(case, "csv").read_text().splitlines()))
    assert all(None not in row and None not in row.values() for row in rows)
    assert not root.xpath("//main//b[not(text())] | //f | //s | //e | //t")
    for result, summary in zip(report["results"], book["Summary"], strict=True):
        assert summary["frequency"] == (result["frequency"] and close_to(result["frequency"]))
        own = [row for row in rows if row["end_state"] == result["top"]]
        lists = {"initiator": result["initiators"], "sequence": result["sequences"]}
        lists |= {"event": result.get("importance", ()), "cut set": result["cut_sets"]["sets"]}
        for kind, listed in lists.items():
            assert sum(row["kind"] == kind for row in own) == len(listed)
        if result["exact"]:
            assert f"{result['frequency']:.9e}" in text
            assert f"{result['frequency']:.3e}" in words(root)
        else:
            assert "not exact" in text
            assert "Not exact" in words(root)


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        ("means", ["mean", "SIL", "number only", "union"]),
        ("per hour", ["per.hour", "1.24[34]"]),
        ("sweep", [r"pump_\?", r"0\.055"]),
    ],
)
def test_every_format_shows_the_further_figures(written, case, phrases):
    texts = [written(case, each).read_text() for each in ("txt", "json", "xml", "html", "csv")]
    texts += [str(sheets(written, case)), pdf_text(written(case, "pdf"))]
    for number, text in enumerate(texts):
        # The CSV file of `analyse` is its summary, without the events.
        wanted = [each for each in phrases if (each, number) != ("union", 4)]
        assert [each for each in wanted if not re.search(each, text, re.I)] == [], number


def pdf_text(path):
    pages = pypdf.PdfReader(path).pages
    return " ".join(" ".join(each.extract_text() for each in pages).replace("\u200b", "").split())


@pytest.mark.parametrize(
    "case",
    ["awkward", "curves", "samples", "structure", "no time", "tornado", "ruled risk", "risk"],
)
def test_the_pdf_says_what_the_page_does(written, case):
    text = pdf_text(written(case, "pdf")).replace(" ", "")
    cells = page(written, case).xpath("//main//td[not(*)] | //main//*[@class='alert']")
    shown = [words(each).replace(" ", "") for each in cells]
    assert len(shown) > 5
    assert [each for each in shown if each not in text and each.isascii()] == []


def test_a_pdf_can_be_handed_in(written, saved):
    gates = [f"g{n} = " + " | ".join(f"e{n}_{k} & shared" for k in range(9)) for n in range(4)]
    events = [f"e{n}_{k} = exponential({k + 1} fit)" for n in range(4) for k in range(9)]
    head = 'attributes model { title "#panic() $x$ \\" Unit 2"; author "Office"; revision "C" }'
    model = saved("\n".join([head, "t = g0 & g1 & g2 & g3\nshared = 0.5", *gates, *events]))
    reader = pypdf.PdfReader(path := written(("probability", model), "pdf"))
    assert (reader.metadata.title, reader.metadata.author) == ('#panic() $x$ " Unit 2', "Office")
    text, count = pdf_text(path), len(reader.pages)
    for phrase in (
        "Contents",
        "Revision C",
        f"Page 2 of {count}",
        "Sheet 2 of",
        "exponential(9 fit)",
    ):
        assert phrase in text
    assert "transfer to a sheet" in text


def test_a_pdf_needs_its_package(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    ran = cli("analyse", COOLING, "-o", tmp_path / "a.pdf")
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])
    assert "pip install typst" in ran.err


def test_reports_list_the_data_that_they_rest_on(written):
    case = "probability", TRIP, "--top", "valves", "--set", "proof=2y"
    rows = {row["name"]: row for row in sheets(written, case)["Input data"]}
    assert rows.keys() == {"xv_1", "xv_2", "shutoff", "proof", "beta"}
    assert rows["xv_1"]["value"] == close_to(-math.expm1(-1.9e-6 * 8760 * (0.9 * 2 + 0.1 * 10)))
    assert rows["xv_1"]["definition"].startswith("proof_test(1900 fit, interval=proof")
    assert (rows["proof"]["value"], rows["proof"]["label"]) == (24, "Time between proof tests")
    assert "set for this run, in place of 12 months" in words(page(written, case))


def test_a_summary_follows_the_schema(schema, tmp_path):
    summary = ftbdd.run_batch([COOLING, GAS_LEAK, "absent.ft"], tmp_path, formats=(), jobs=1)
    schema.validate(summary)
    summary["models"][0]["results"][0]["exact"] = False
    assert not schema.is_valid(summary)


@pytest.mark.skipif(not REPORT_SCHEMA.exists(), reason="SCRAM's schema is not installed")
@pytest.mark.parametrize("case", [each for each in CASES if each not in ("paths", "structure")])
def test_xml_follows_the_schema(written, case):
    etree.RelaxNG(file=str(REPORT_SCHEMA)).assertValid(xml(written, case))


def test_xml_products_and_occurrences(written, saved):
    for seed in range(40):
        model = RandomModel(seed)
        report = xml(written, ("analyse", saved(model.text, "random.ft"), "--all"))
        (whole,) = report.iter("sum-of-products")
        assert float(whole.get("probability")) == close_to(float(model.probability()))
        found = {tuple(each.get("name") for each in product): product for product in whole}
        expected = model.cut_sets()
        assert (found.keys(), int(whole.get("products"))) == (expected.keys(), len(expected))
        for events, product in found.items():
            assert float(product.get("probability")) == close_to(float(expected[events]))
        rows = report.find(".//importance")
        counts = Counter({each.get("name"): int(each.get("occurrence")) for each in rows})
        assert counts == Counter(name for events in expected for name in events)


def test_xml_importance_and_very_large_counts(written):
    report, (result,) = xml(written, "many"), plain(written, "many")["results"]
    first, expected = report.find(".//importance")[0], result["importance"][0]
    keys = {"MIF": "birnbaum", "CIF": "fussell_vesely", "DIF": "diagnosis", "RAW": "raw"}
    assert all(float(first.get(key)) == expected[name] for key, name in keys.items())
    assert int(first.get("occurrence")) == 2**69
    assert f"first 10 of the {2**70}" in report.find(".//sum-of-products").get("warning")


def test_xml_sequences_and_common_causes(written):
    report, results = xml(written, "sequences"), plain(written, "sequences")["results"]
    values = {e.get("name"): float(e.get("value")) for e in report.find(".//initiating-event")}
    assert values == {e["top"]: e["probability"] for e in results if e["kind"] == "sequence"}
    products = report.find(".//sum-of-products[@name='fire'][@initiating-event='leak']")
    assert "per year" in products.get("description")
    pair = products.find(".//ccf-event[@order='2'][@ccf-group='sensors'][@group-size='3']")
    assert [each.get("name")[:7] for each in pair] == ["sensor_"] * 2
    assert report.find(".//importance/basic-event[@name='sensors']") is None
    assert "end state loss_of_containment" in report.findtext(".//feedback")


def test_xml_negations_names_curves_and_measures(written):
    whole = xml(written, "implicants").find(".//sum-of-products")
    assert (whole.find("product/not/basic-event").get("name"), whole.get("basic-events")) == (
        "b",
        "3",
    )
    names = {each.get("name") for each in xml(written, "awkward").iter("basic-event")}
    assert len(names) == len(AWKWARD_NAMES)
    assert {"_x003D_1_x002B_1", "a_x005C_N_x005F_x0041_"} <= names
    curve, result = xml(written, "curves").find(".//curve"), plain(written, "curves")["results"][0]
    assert [float(each.get("Y")) for each in curve] == [e["probability"] for e in result["curve"]]
    measure = xml(written, "samples").find(".//measure")
    sampled = plain(written, "samples")["results"][0]["uncertainty"]
    assert (
        float(measure.find("confidence-range").get("upper-bound")) == sampled["quantiles"]["0.95"]
    )
    assert sum(float(each.get("value")) for each in measure.iter("bin")) == close_to(1)


@every_case
def test_xlsx_holds_the_results(written, case):
    book, results = sheets(written, case), plain(written, case)["results"]
    for row, result in zip(book["Summary"], results, strict=False):
        assert (row["top"], row["exact"]) == (result["top"], result["exact"])
        assert row["probability"] == (result["probability"] and close_to(result["probability"]))
    sections = {"Importance": "importance", "Curve": "curve", "States": "states"}
    for title, key in sections.items():
        assert len(book.get(title, ())) == sum(len(each.get(key, ())) for each in results)
    assert ("Histogram" in book) == ("uncertainty" in results[0])
    assert ("Structure" in book) == ("structure" in results[0])
    assert ("Program", f"ftbdd {ftbdd.__version__}") in [
        (e["item"], e["value"]) for e in book["Record"]
    ]


def test_xlsx_texts_counts_and_kinds_of_sets(written):
    book = sheets(written, "awkward")
    # The file format escapes what looks like one of its escapes, and openpyxl leaves that in.
    stored = {row["event"].replace("_x005F", "") for row in book["Importance"]}
    assert stored == set(AWKWARD_NAMES)
    assert {row["labels"] for row in book["Cut sets"]} == {AWKWARD_LABEL}
    book = sheets(written, "many")
    assert (len(book["Cut sets"]), book["Cut sets"][0]["sets counted"]) == (1000, str(2**70))
    assert "not: B fails" in sheets(written, "implicants")["Prime implicants"][0]["labels"]
    assert len(sheets(written, "paths")["Path sets"]) == 16
    assert {row["top"] for row in sheets(written, "twice")["Cut sets"]} >= {"one:bad", "two:bad"}


def test_a_full_sheet_says_so(written, monkeypatch):
    monkeypatch.setattr(as_xlsx, "MOST_ROWS", 50)
    book = sheets(written, ("cutsets", "many", "--all"), status=3)
    assert [row["rank"] for row in book["Cut sets"]] == [*range(1, 51), None]
    assert "stops after 50 rows" in book["Cut sets"][-1]["top"]
    assert any(row["item"] == "Incomplete" for row in book["Record"])


def test_xlsx_never_goes_to_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    ran = cli("analyse", COOLING, "--format", "xlsx")
    assert (ran.status, ran.out) == (2, "")
    assert "-o FILE.xlsx" in ran.err


@every_case
def test_html_is_whole_and_needs_nothing_else(written, case):
    root, report = page(written, case), plain(written, case)
    text, ids = words(root), root.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert {each.removeprefix("#") for each in root.xpath("//@href")} <= set(ids)
    assert not root.xpath("//@src | //link | //body//script")
    assert not {"nan", "inf", "None"} & {*text.split(), *root.xpath("//@*")}
    assert report["inputs"][0]["sha256"] in text
    assert all(" ".join(each.split()) in text for each in report["warnings"])
    for result in report["results"]:
        assert all(each in text for each in result["shortfalls"])
        if result["probability"] not in (None, 0, 1):
            assert result["probability"] > 0.999 or f"{result['probability']:.3e}" in text
            assert f"{result['probability']:.9e}" not in text


@pytest.mark.parametrize(
    ("case", "phrases"),
    [
        ("analyse", ["Exact, verified", "Changed from the model: grid = 0.5", "All 10 minimal"]),
        ("many", [f"The 1,000 most probable of {2**70:,} minimal cut sets"]),
        ("truncated", ["The 2 most probable of 6", "truncated: order at most 2", "cover at least"]),
        ("implicants", ["All 3 prime implicants", "~b not: B fails", "Rare-event sum"]),
        ("paths", ["All 16 minimal path sets"]),
        ("no probabilities", ["the smallest first", "There is none for 1 gate"]),
        ("certain", ["(the empty set)"]),
        ("structure", ["Coherent yes", "R = "]),
        ("curves", ["Unreliability at the end", "MTTF 828.0855 h", "Not defined", "States"]),
        ("samples", ["200 samples (Latin hypercube", "95% quantile", "Frequency per year"]),
        ("twice", ["one:bad", "sequence bad 2 7.500e-02 per year"]),
        ("sequences", ["end state loss_of_containment", "sensors[sensor_a+sensor_b]"]),
        ("standby", ["standby", "spare 1"]),
    ],
)
def test_html_sections(written, case, phrases):
    text = words(page(written, case))
    assert [each for each in phrases if each not in text] == []


def test_html_shares(written):
    rows = page(written, ("analyse", COOLING)).xpath(
        "//*[@id='sets']//table[@data-filter]/tbody/tr"
    )
    chances = [float(row[3].text) for row in rows]
    for rank, row in enumerate(rows, 1):
        assert float(row[4].get("data-v")) == close_to(chances[rank - 1] / math.fsum(chances), 1e-3)
        assert float(row[5].get("data-v")) == close_to(sum(chances[:rank]) / sum(chances), 1e-3)
    assert len(rows) == 10


def test_a_page_says_where_it_stops(written, monkeypatch):
    monkeypatch.setattr(cut_sets, "MOST_CUT_SETS", 30)
    monkeypatch.setattr(tree, "MOST_BOXES", 5)
    text = words(page(written, ("cutsets", "many", "--all")))
    assert all(each in text for each in ("The 30 most probable", "Not the whole tree", "not drawn"))


def test_bounds_are_never_shown_as_the_probability(written, schema, bounded):
    case = "analyse", COOLING
    root = page(written, case, status=3)
    answer = words(root.find_class("answer")[0])
    assert answer == "Probability 1.234e-04 to 1.235e-03 Not exact: proved bounds"
    products = xml(written, case, status=3).find(".//sum-of-products")
    assert products.get("probability") is None
    assert "between 1.234567e-04 and 1.234568e-03" in products.get("warning")
    (row,) = sheets(written, case, status=3)["Summary"]
    assert (row["probability"], row["exact"], row["upper bound"]) == (None, False, 0.00123456789)
    schema.validate(json.loads(written(case, "json", 3).read_text()))


def test_a_verification_that_disagrees_is_shown(written, monkeypatch):
    wrong = ftbdd.analysis.results.Verification("cudd", False, 0.5, 1.0, False)
    monkeypatch.setattr(verify, "verify", lambda *_: wrong)
    case = "probability", COOLING, "--verify"
    text = words(page(written, case, status=1))
    assert "Do not use this result" in text
    assert "Exact" not in text
    assert "disagrees" in xml(written, case, status=1).find(".//sum-of-products").get("warning")


def test_a_curve_that_misses_the_sawtooth_says_so(written):
    def shown(times):
        case = ("reliability", EXAMPLES / "safety_function.ft", "--times", times)
        return words(page(written, case))

    assert "Not the whole curve" in shown("0:87600:11")
    assert "Not the whole curve" not in shown("0:87600:301")
    assert "Not the whole curve" not in words(page(written, "curves"))


def test_a_truncated_list_is_not_called_all(written):
    shown = words(page(written, ("cutsets", COOLING, "--max-order", 2)))
    assert "7 minimal cut sets (truncated" in shown
    assert "All 7" not in shown


def test_the_warnings_of_several_results_are_announced(written):
    assert "The model has 1 warning" in words(page(written, "sequences"))
    shown = ftbdd.load(GAS_LEAK).analyse(values={"sensor_a": 1})._repr_html_()
    assert "1 warning" in shown
    assert "sensor_a = 1" in shown


def test_xml_says_what_it_leaves_out(written):
    assert xml(written, "curves").xpath("//*[contains(@warning, 'Markov states are left out')]")
    assert xml(written, "samples").xpath("//measure[contains(@warning, 'not the frequency')]")


def test_a_table_of_states_names_the_top_that_a_limit_left_out(written, monkeypatch):
    analyse = run._analyse

    def stopped(top, *others):
        result = analyse(top, *others)
        lost = replace(result, reliability=None, shortfalls=("no curve",))
        return lost if result.top == "restored" else result

    monkeypatch.setattr(run, "_analyse", stopped)
    assert written("curves", "csv", 3).read_text().splitlines()[-1] == "restored,,,,,,,no curve"


@pytest.mark.parametrize("path", [5, None, "", "a\0b"])
def test_what_is_no_path_is_refused(path):
    model = ftbdd.load(COOLING)
    for write in (model.draw, model.analyse().write):
        with pytest.raises(ftbdd.UsageError, match="is no path"):
            write(path)


def test_the_longest_and_the_shortest_name_of_a_file(cli, tmp_path):
    path = tmp_path / f"{'日' * 82}.json"
    assert cli("probability", COOLING, "-o", path).status == 0
    assert json.loads(path.read_text())["results"]
    assert cli("probability", COOLING, "-o", "").err == "error: '' is no path\n"
