import io
import math
import tarfile
import zipfile

import pytest
from conftest import close_to, reference_rows

import ftbdd

VALUES = {"IE": 2, "A": 0.1, "B": 0.2, "C": 0.3, "REC": 0.5, "QUAKE": 0}
KINDS = {"IE": "N", "QUAKE": "F"}
EXPORT = {
    "FTL": "P, FEED =\nFEED OR A G\nG AND QUAKE B\n^EOS\nP, BLEED =\nBLEED 2/3 A B C\n",
    "BEI": "P =\n"
    + "".join(
        f"{name}, {KINDS.get(name, 1)}, , , 0, 0, 0, 0, 0, , , 0, {value}, Y, RANDOM, CD, P\n"
        for name, value in VALUES.items()
    ),
    "ETA": "P=\nET, IE, ET, P\n",
    "SQL": "P, ET, 2=\n/FEED BLEED .\n^EOS\nP, ET, 3=\nFEED .\n",
    "SQA": f"P, ET,RANDOM/CD\n=\n2, SMALL{',' * 18},\n3, LARGE{',' * 18}SHAKEN,\n",
    "FAY": "P =\n| recovery\nif init(IE) * B * C then\n AddEvent = REC;\nendif\n",
    "FTA": "P,RANDOM/CD=\n",
    "BER": "P =\n",
}
FLAGS = "Flag set;Event;Value\nSHAKEN;QUAKE;true\n"


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for extension, text in files.items():
            archive.writestr(f"export/P.{extension}", text.replace("\n", "\r\n"))
    return stream.getvalue()


@pytest.fixture
def export(saved):
    return saved(zipped(EXPORT), "export.zip")


def test_a_missing_flag_set_leaves_no_figure(cli, export, saved):
    converted = saved(ftbdd.load(export).dumps())
    for path in export, converted:
        ran = cli("risk", path, "--end-state", "*", "--format", "json")
        assert (ran.status, ran.result["frequency"]) == (3, None)
        assert "SHAKEN" in ran.out
        assert cli("probability", path, "--top", "IE:ET:3").status == 3
        assert ftbdd.load(path).risk("SMALL").frequency == close_to(2 * 0.9 * 0.06)
    assert cli("convert", export, "--format", "xml").status == 2


def test_a_table_supplies_flag_sets(export, saved):
    model = ftbdd.load(export, saved(FLAGS, "flags.csv"))
    assert model.risk("LARGE").frequency == close_to(2 * 0.28)
    assert model.risk("SMALL", convention="delete-term").conventional == close_to(2 * 0.06 * 0.5)
    with pytest.raises(ftbdd.ModelError, match="QUAKY"):
        ftbdd.load(export, saved(FLAGS.replace("QUAKE", "QUAKY"), "flags.csv"))


def test_a_folder_is_one_model_in_a_batch_too(cli, tmp_path):
    (folder := tmp_path / "export").mkdir()
    for extension, text in EXPORT.items():
        (folder / f"P.{extension}").write_text(text.replace("SHAKEN", ""))
    assert ftbdd.load(folder).risk("LARGE").frequency == close_to(0.2)
    assert cli("batch", folder, "-o", tmp_path / "out", "--jobs", 1).status == 0


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"FAY": EXPORT["FAY"].replace("AddEvent", "CopyRoot")}, "CopyRoot"),
        ({"FAY": None}, "FAY"),
        ({"FTA": None}, "FTA"),
        ({"BEI": EXPORT["BEI"].replace("A, 1", "A, W")}, "calculation type W"),
        ({"SQY": "P, ET, 2=\nif A then DeleteRoot; endif\n"}, "'ET:2'"),
    ],
)
def test_what_is_not_honoured_is_named_once(saved, changes, said):
    files = {key: text for key, text in (EXPORT | changes).items() if text}
    warnings = ftbdd.load(saved(zipped(files), "e.zip")).warnings
    assert sum(said in each.message for each in warnings) == 1


def test_damaged_and_oversized_archives(cli, saved, monkeypatch):
    ran = cli("check", saved(zipped(EXPORT)[:300], "e.zip"))
    assert ran.status == 2
    assert "cut short" in ran.err
    monkeypatch.setattr("ftbdd.formats.sources.MAX_FILE_BYTES", 10_000)
    ran = cli("check", saved(zipped(EXPORT | {"BED": " " * 20_000}), "e.zip"))
    assert ran.status == 2
    assert "when unpacked" in ran.err


def sequences(model, patterns="*", **options):
    result = model.risk(patterns, convention="delete-term", cutoff=1e-13, limit=0, **options)
    return result, {each.sequence: each for each in result.sequences}


def check_rows(rows, found, key):
    for row in rows:
        each = found[f"{row['event_tree']}:{row[key]}"]
        expected = int(row["count"]), close_to(float(row["frequency"]), 2e-3)
        assert (each.count, each.conventional) == expected, row


def test_jsinp_alone(shared, tmp_path):
    """Every fourth event tree; `test_mard_with_jsinp` takes them all."""
    exact = reference_rows("pwr-exact.tsv")
    trees = sorted({row["event_tree"] for row in exact})[::4]
    exact = [row for row in exact if row["event_tree"] in trees]
    files = {row["file"] for row in exact}
    with tarfile.open(shared / "models/industry/jsinp/generic-pwr.tar.xz") as archive:
        archive.extractall(tmp_path, (e for e in archive if e.name in files), filter="data")
    _, found = sequences(ftbdd.load(tmp_path))
    for row in exact:
        given = found[f"{row['event_tree']}:{row['seqid']}"].probability
        assert given == close_to(float(row["probability"])), row
    rows = [row for row in reference_rows("saphire.tsv") if row["needs"] in ("plain", "flags")]
    rows = [row for row in rows if row["event_tree"] in trees]
    assert len(rows) == 454
    check_rows(rows, found, "seqid")


def test_mard_alone(shared):
    model = ftbdd.load(*(shared / "models/industry/mard").glob("*.zip"))
    result, found = sequences(model)
    assert (result.frequency, result.conventional) == (None, None)
    rows = [row for row in reference_rows("saphire.tsv") if row["flag_set"] == "-"]
    assert len(rows) == 36 == sum(each.frequency is not None for each in found.values())
    check_rows(rows, found, "sequence")


def test_mard_with_jsinp(shared):
    folder = shared / "models/industry"
    model = ftbdd.load(*folder.glob("mard/*.zip"), folder / "jsinp/generic-pwr.tar.xz")
    result, found = sequences(model)
    check_rows(reference_rows("saphire.tsv"), found, "sequence")
    assert (result.cut_sets.count, result.conventional) == (97_556, close_to(2.692e-5, 2e-4))
    exact = reference_rows("pwr-exact.tsv")
    total = math.fsum(float(r["initiator_frequency"]) * float(r["probability"]) for r in exact)
    assert result.frequency == close_to(total)
