import datetime
import math

import pytest
import xlsxwriter
from conftest import EXAMPLES, close_to

import ftbdd

TABLE = """Name,Type,Inputs,Probability,Description
loss,OR,"pumps, valve",,
pumps,2 of 3,a b c,,
a,,,0.1,Pumpe für A
b,,,0.1,
c,,,0.1,
valve,,,0.5,
"""
EXPECTED = 1 - (1 - 0.028) * 0.5
LOGIC = "loss = a | b\na = 0.1\nb = 0.2\n"


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "d-mmm"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                for position, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(number, position, cell[0], None, cell[1])
                    else:
                        sheet.write(number, position, cell)
    return path


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace(",", ";").replace("0.", "0,").encode("cp1252"),
        TABLE.replace(",", "\t").replace('"pumps\t', '"pumps,').encode("utf-16"),
        "Cooling, rev. 3\n\n" + TABLE.replace("\n", "\r\n,,,,\r\n"),
        TABLE.replace("0.5", "50%").replace("OR", "or").replace("Name", " NAME "),
    ],
)
def test_tables_as_people_save_them(saved, content):
    assert ftbdd.load(saved(content, "t.txt")).compile().probability() == close_to(EXPECTED)


def test_sheets_formulas_and_rates(tmp_path):
    path = workbook(
        tmp_path / "m.xlsx",
        Notes=[["Read me"]],
        Logic=[["Cooling"], [], ["Gate", "Type", "Input 1", "Input 2"], ["loss", "AND", "a", "b"]],
        Data=[
            ["Event", "Prob", "Failure rate (per year)", "Mission time (h)"],
            ["a", ("=1/4", 0.25)],
            ["b", None, 2, 4380],
        ],
    )
    assert ftbdd.load(path).compile().probability() == close_to(-0.25 * math.expm1(-1))


def test_a_date_is_an_error_that_names_its_cell(cli, saved, tmp_path):
    rows = [["name", "probability"], ["a", datetime.date(2026, 5, 1)]]
    for table in workbook(tmp_path / "d.xlsx", Data=rows), saved("name;p\na;01. Mai\n", "d.csv"):
        ran = cli("probability", saved(LOGIC), table)
        assert ran.status == 2
        assert "cell B2 holds a date" in ran.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,probability\na,0,5\n", "cell C2"),
        ("name,probability\na,#REF!\n", "cell B2"),
        ("name,probability\na,0.5\na,0.6\n", "twice"),
        ("", "empty"),
        ("name;mttf\na;8,760\n", "thousands"),
        ("name,rate (per week)\na,1\n", "unit"),
        ("name,type,inputs\nx,1oo2,a b\n", "failures or successes"),
    ],
)
def test_what_is_unclear_is_refused(cli, saved, text, cause):
    ran = cli("probability", saved(LOGIC), saved(text, "d.csv"))
    assert ran.status == 2
    assert cause in ran.err


def test_an_event_table_says_what_it_replaced(saved):
    table = saved("name,probability\na,0.5\nb,n/a\nbb,0.3\n", "d.csv")
    for paths in (saved(LOGIC), table), (table, saved(ftbdd.loads(LOGIC).dumps("xml"), "m.xml")):
        model = ftbdd.load(*paths)
        assert model.compile().probability() == close_to(0.6)
        assert sorted(each.message for each in model.warnings) == [
            "the model has no use for 'bb' of the table",
            "the table has no value for 'b', so the model's own is kept",
            "the table replaces 'a', 0.1, by 0.5",
        ]


@pytest.mark.parametrize("extension", ["xlsx", "csv"])
@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.name)
def test_models_come_back_unchanged(example, extension, tmp_path):
    model = ftbdd.load(example)
    model.write(path := tmp_path / f"m.{extension}")
    assert sorted(ftbdd.load(path).dumps().split("\n")) == sorted(model.dumps().split("\n"))


def test_text_stays_text(tmp_path):
    model = ftbdd.loads('t = `=1+1` | `1-MAR` "=cmd()"\n`=1+1` = 0.1 "@x"\n`1-MAR` = 0.2\n')
    assert not any(f",{each}" in f",{model.dumps('csv')}".replace("\n", ",") for each in "=@")
    for extension in "csv", "xlsx":
        model.write(path := tmp_path / f"m.{extension}")
        assert sorted(ftbdd.load(path).dumps().split("\n")) == sorted(model.dumps().split("\n"))


def test_caftas_table_holds_the_values_of_its_model(shared):
    folder = shared / "models/industry"
    alone = ftbdd.load(folder / "ftap/GT-MFT.ftp")
    both = ftbdd.load(folder / "ftap/GT-MFT.ftp", folder / "tables/MHTGR.csv")
    assert both.risk("RS-AD").frequency == close_to(alone.risk("RS-AD").frequency, 1e-6)
    assert any("'RCCS-1'" in each.message for each in both.warnings)


def test_a_native_list_of_names_is_no_header():
    model = ftbdd.loads("top a, event, p\na = 0.1\nevent = 0.2\np = 0.3\n")
    assert model.tops == ("a", "event", "p")
