"""Turn text, however it was saved, into UTF-8 with LF line ends."""

import codecs
import re

from hopset.errors import FormatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 4096


def plain_text(name: str, data: bytes) -> tuple[bytes, bool]:
    """The clean text, and whether its code page had to be guessed."""
    data, guessed = _as_utf8(name, data)
    head = data[:_SAMPLE]
    if b"\0" in data or (guessed and len(_CONTROL.findall(head)) > len(head) // 100):
        raise FormatError(f"{name}: this is binary data, not a graph file of any known format")
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data:
        first_line_end = data.find(b"\n") + 1 or len(data)
        if b'"' in data and b"\r" not in data[:first_line_end]:
            # Where lines end in LF, a CR between quotes is part of a name.
            return re.sub(rb'("[^"]*")|\r\n?', lambda found: found[1] or b"\n", data), guessed
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, guessed


def _as_utf8(name: str, data: bytes) -> tuple[bytes, bool]:
    encoding = _marked_encoding(data)
    if encoding is not None:
        try:
            return data.decode(encoding).encode(), False
        except (UnicodeError, LookupError):
            raise FormatError(f"{name}: it is not valid {encoding} text; save it as UTF-8") from None
    try:
        if not data.isascii():
            data.decode()
        return data, False
    except UnicodeDecodeError:
        # Bytes that Windows-1252 leaves out keep their Latin-1 meaning, so distinct names stay distinct.
        table = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
        valid = data.decode(errors="ignore").encode()
        if len(valid) - len(valid.decode("ascii", "ignore")) > 2 * (len(data) - len(valid)):
            # UTF-8 with a few stray bytes: only those are of the code page.
            strays = {0xDC00 + byte: table[byte] for byte in range(128, 256)}
            return data.decode(errors="surrogateescape").translate(strays).encode(), True
        return codecs.charmap_decode(data, "strict", table)[0].encode(), True


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _DECLARED.match(head)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
