"""A plant that comes as many files."""

import pytest
from conftest import EXAMPLES, close_to

import ftbdd

SYSTEM = 'no_flow = (a | flag) & (b | c) "No flow"\na = 0.1\nb = 0.2\nc = exponential(1e-5)\n'


def file_of(initiator, flag="false", sequence="lost", collected="no_flow"):
    fork = f"fork f {{ x {{ collect {collected}; end {sequence} }} }}"
    tree = f"event_tree t_{initiator} {{ {fork} }}"
    return f"initiator {initiator} = 2 -> t_{initiator}\n{tree}\nflag = {flag}\n{SYSTEM}"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_a_repeated_definition_is_one(path, saved):
    model = ftbdd.load(path)
    assert ftbdd.load(path, saved(path.read_text())).dumps() == model.dumps()


def test_a_folder_of_files_in_two_formats(cli, saved, tmp_path):
    saved(file_of("fire"), "fire.ft")
    reordered = file_of("flood").replace("b | c", "c | b").replace('"No flow"', "")
    saved(ftbdd.loads(reordered).dumps("xml"), "flood.xml")
    saved("not a model", "notes.txt")
    either = 1 - 0.8 * (1 - ftbdd.loads(SYSTEM + "flag = false").compile("c").probability())
    assert cli("risk", tmp_path, "--format", "json").result["frequency"] == close_to(0.4 * either)
    saved(file_of("quake", "true"), "quake.ft")
    ran = cli("risk", tmp_path)
    assert ran.status == 2
    assert "quake.ft:3: error: 'flag' is defined twice, differently" in ran.err
    assert "fire.ft:3" in ran.err
    separate = cli("risk", tmp_path, "--separate", "--format", "json")
    assert separate.result["frequency"] == close_to(2.4 * either)


def test_sets_are_minimal_across_the_files_of_an_initiator(saved):
    files = (
        saved(file_of("fire"), "1.ft"),
        saved(file_of("fire", "true", "late", "no_flow & ~c"), "2.ft"),
    )
    model = ftbdd.load(*files, separate=True)
    assert [each.events for each in model.risk("l*").cut_sets] == [("b",), ("a", "c")]
    with pytest.raises(ftbdd.UsageError, match="for `risk` only"):
        model.analyse()


def test_a_flag_stays_when_its_event_is_set(saved):
    flagged = saved(file_of("fire", "true"), "1.ft")
    model = ftbdd.load(flagged, saved(file_of("flood", "0.5"), "2.ft"), separate=True)
    result = model.risk(values={"flag": 0, "c": 0})
    assert [each.frequency for each in result.initiators] == [close_to(0.4), close_to(0.04)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a = 0.1", "a = 0.3", "2.ft:5: the probability of 'a' is 0.3 here, and 0.1 at .*1.ft:5"),
        ("a = 0.1", "a = uniform(0, 0.2)", "'a' is defined otherwise"),
        ("a = 0.1", "a = 0.1\nexclusive m = a, b", "'a' is defined otherwise"),
        ("a = 0.1", "a = 0.1\nmission_time 24", "probability of 'c'"),
        ("fire = 2", "fire = 3", "the frequency of 'fire' is 3 here, and 2"),
        ("a = 0.1", "a = 0.1\ncut_set_rule r { if a { delete } }", "different cut-set rules"),
    ],
)
def test_separate_files_must_agree(saved, old, new, message):
    other = file_of("fire", sequence="late").replace(old, new)
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.load(saved(file_of("fire"), "1.ft"), saved(other, "2.ft"), separate=True).risk("*")


def test_a_copied_file_gets_a_warning(saved):
    model = ftbdd.load(
        saved(file_of("fire"), "1.ft"), saved(file_of("fire"), "2.ft"), separate=True
    )
    assert ["another file has 'fire:lost'" in each.message for each in model.warnings] == [True]
