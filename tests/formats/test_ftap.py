import pytest
from conftest import close_to, reference_rows
from truth import RandomModel

import ftbdd

TEXT = """**CHAR32
S * S_F -COOLED
S_F * TRIP SUPPLY
SUPPLY 2 A B
 C
COOLED * A B
SPARE + A 1X/2
ENDTREE
PROCESS S SUPPLY SPARE
IMPORT
   2.700000E+01 TRIP I
   0.1 A
   0.2 B
   0.3 C
   -1.000000E+00 1X/2
*XEQ
"""


def test_exact_and_conventional_figures_stand_side_by_side(cli, saved):
    path = saved(TEXT, "model.txt")
    arguments = "cutsets", path, "--top", "S", "--convention", "delete-term"
    result = cli(*arguments, "--format", "json").result
    assert result["frequency"] == close_to(27 * 0.3 * (0.1 * 0.8 + 0.9 * 0.2))
    conventional = 27 * (1 - 0.97 * 0.94)
    assert result["cut_sets"]["conventional"] == close_to(conventional)
    for format_ in "text", "csv", "xml", "html":
        out = cli(*arguments, "--format", format_).out
        assert "onventional" in out, format_
        assert "2.381" in out, format_
    # The cut-off is on the frequency: 27 x 0.03 falls below it.
    assert cli(*arguments, "--cutoff", "1", "--format", "json").result["cut_sets"]["count"] == 1


def test_an_event_without_a_value_stops_only_its_own_tops(cli, saved):
    ran = cli("probability", saved(TEXT, "m.ftp"), "--format", "json")
    found = [each["probability"] for each in ran.json["results"]]
    assert (ran.status, found) == (3, [close_to(0.078), close_to(0.098), None])
    completed = ftbdd.load(saved(TEXT, "m.ftp"), saved("name,probability\n1X/2,0.5\n", "d.csv"))
    assert completed.compile("SPARE").probability() == close_to(0.55)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("COOLED * A B", "COOLED ? A B", 6, "is no gate"),
        ("0.2 B", "2 B", 13, "probability"),
        ("0.2 B", "0,2 B", 13, "comma"),
        ("0.2 B", "0.2 B X", 13, "is no event"),
        ("*XEQ", "TRUE A", 16, "not supported"),
    ],
)
def test_bad_lines(cli, saved, old, new, line, cause):
    ran = cli("probability", saved(TEXT.replace(old, new), "m.ftp"))
    assert ran.status == 2
    assert f"m.ftp:{line}" in ran.err
    assert cause in ran.err


def test_random_models_survive_being_written():
    for seed in range(40):
        model = ftbdd.loads(RandomModel(seed).text)
        again = ftbdd.loads(model.dumps("ftp"))
        assert again.compile().probability() == pytest.approx(model.compile().probability())


@pytest.mark.parametrize("format_", ["ft", "xml", "ftp", "csv"])
def test_initiators_survive_conversion(format_):
    again = ftbdd.loads(ftbdd.loads(TEXT.replace("-1.0", "1.0")).dumps(format_))
    assert again.risk("S").frequency == close_to(27 * 0.078)


@pytest.mark.parametrize("file", sorted({row["file"] for row in reference_rows("ftrex.tsv")}))
def test_ftrex_is_reproduced(shared, file):
    model = ftbdd.load(shared / "models/industry/ftap" / file)
    for row in (each for each in reference_rows("ftrex.tsv") if each["file"] == file):
        tree = model.compile(row["top"])
        sets = tree.cut_sets(cutoff=float(row["cutoff"]), convention="delete-term")
        expected = int(row["count"]), close_to(float(row["value"]), 2e-6)
        assert (sets.count, sets.conventional) == expected, row
