"""Makes the PDF. It is translated from the page, so the two cannot come to say different things."""

import copy
import io
import tempfile
from importlib.resources import files

import typst
from lxml import etree

from ftbdd.reports.output import Output, Written, write_report
from ftbdd.reports.pdf.translation import source_of


def write(report: Written, output: Output) -> None:
    buffered = copy.copy(output)
    buffered.stream = stream = io.BytesIO()
    write_report(report, "html", buffered)
    page = stream.getvalue()
    main = page[page.index(b"<main>") : page.rindex(b"</body>")]
    root = etree.fromstring(main, etree.XMLParser(huge_tree=True))
    source = files(__package__).joinpath("style.typ").read_text("utf-8") + source_of(root)
    # The source names no file, and an empty root leaves it none to read.
    with tempfile.TemporaryDirectory() as nowhere:
        pages = typst.Compiler(source.encode(), root=nowhere).compile(format="pdf")
    assert isinstance(pages, bytes)
    output.stream.write(pages)
