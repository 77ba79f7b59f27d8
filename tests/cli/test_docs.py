"""Runs the examples of the README and the manuals, each page in a folder of its own."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from conftest import EXAMPLES, ROOT

import ftbdd

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("formats/*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: title=(\S+))?\n(.*?)^```", re.S | re.M)
RUNNABLE = ("sh", "console", "python", "pycon")


def pages(chosen):
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pages([page for page in PAGES if any(block[0] in RUNNABLE for block in blocks(page))])
def test_examples_run(page, cli, capsys, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "formats" / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, body in blocks(page):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
            capsys.readouterr()
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs
        elif language == "sh":
            for line in body.splitlines():
                command, *arguments = shlex.split(line.removeprefix("./run "), comments=True)
                assert command in ("ftbdd", "pytest")
                assert command == "pytest" or cli(*arguments).status == 0, line
        elif language == "console":
            line, expected = body.split("\n", 1)
            ran = cli(*shlex.split(line.removeprefix("$ ftbdd ")))
            assert doctest.OutputChecker().check_output(expected, ran.out, doctest.ELLIPSIS), (
                ran.out
            )


@pages(PAGES)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_library_page_names_the_whole_public_surface():
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    assert [name for name in ftbdd.__all__ if not re.search(rf"\b{name}\b", page)] == []
