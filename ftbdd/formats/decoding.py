"""Bytes to text, in the encodings and line ends that people's editors save."""

import codecs
import re

from ftbdd.errors import Place, model_error
from ftbdd.model.draft import Draft

# UTF-32's marks begin like UTF-16's, so they come first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_BINARY_KINDS = {
    b"\x1f\x8b": "a gzip archive inside another; unpack it first",
    b"BZh91AY": "a bzip2 archive; unpack it first",
    b"\xfd7zXZ": "an xz archive; unpack it first",
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
}


def decode(data: bytes, file: str, draft: Draft) -> str:
    for signature, kind in _BINARY_KINDS.items():
        if data.startswith(signature):
            raise model_error(f"this is not a model: it seems to be {kind}", Place(file))
    encoding = _marked_encoding(data)
    if encoding is None and b"\0" in data:
        raise model_error("this is not a model: it seems to be a binary file", Place(file))
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise model_error(
            f"unknown encoding '{encoding}'", Place(file, 1), "save the file as UTF-8"
        ) from None
    except UnicodeError as error:
        place = Place(file, data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
    if encoding is None:
        try:
            text = data.decode("cp1252")
        except UnicodeError:
            pass
        else:
            draft.warn(
                "the file is not UTF-8, and was read as Windows-1252",
                place,
                "if names or labels look wrong, save it as UTF-8",
            )
            return text
    raise model_error(f"the text is not valid {encoding or 'UTF-8'}", place, "save it as UTF-8")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 4 > others.count(0):
            return encoding
    declared = _DECLARED.match(data)
    name = declared[1].decode().lower() if declared else "utf"
    # A file that was saved again often keeps a Unicode declaration that is no longer true.
    return None if name.startswith("utf") else name


def normalise(text: str) -> str:
    """The text without a byte-order mark or an end-of-file mark, and with plain line ends."""
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
