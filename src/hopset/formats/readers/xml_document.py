"""What the XML formats share: a parser that expands no entity, and errors that give the line."""

from typing import NamedTuple
from xml.parsers import expat

from hopset.errors import FormatError
from hopset.formats.source import MAX_NESTING, Source

_BLOCK = 1 << 20


class Element(NamedTuple):
    tag: str
    """Without its namespace."""
    given: dict[str, str]
    """Its XML attributes."""


_OUTSIDE = Element("", {})


class XmlDocument:
    """A subclass says what to do as each element starts and ends."""

    def __init__(self, source: Source, format: str) -> None:
        """`format` is also the root's tag, but for its case."""
        self._source, self._format = source, format
        self._open: list[Element] = []
        self._text: list[str] = []
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = self._parser.specified_attributes = True
        self._parser.StartElementHandler = self._on_start
        self._parser.EndElementHandler = self._on_end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._refuse_entity

    def start(self, element: Element, parent: Element) -> None:
        raise NotImplementedError

    def end(self, element: Element, parent: Element) -> None:
        raise NotImplementedError

    def parse(self) -> None:
        data = self._source.data
        try:
            for start in range(0, len(data), _BLOCK):
                self._parser.Parse(data[start : start + _BLOCK], False)
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            fault = expat.ErrorString(error.code)
            raise FormatError(
                f"{self._source.at_line(error.lineno)}: the XML is malformed or cut short: {fault}"
            ) from None

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    @property
    def text(self) -> str:
        """Since the last element started."""
        return "".join(self._text)

    def error(self, problem: str) -> FormatError:
        return FormatError(f"{self._source.at_line(self.line)}: {problem}")

    def _refuse_entity(self, *_: object) -> None:
        raise self.error("it declares an XML entity, and those are never expanded or fetched; remove it")

    def _on_start(self, tag: str, given: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], given)
        if not self._open and element.tag != self._format.lower():
            raise self.error(f"this is XML, but <{element.tag:.40}> is not {self._format}")
        if len(self._open) >= MAX_NESTING:
            raise self.error(f"elements nest deeper than the limit of {MAX_NESTING}")
        parent = self._open[-1] if self._open else _OUTSIDE
        self._open.append(element)
        self._text.clear()
        self.start(element, parent)

    def _on_end(self, _: str) -> None:
        element = self._open.pop()
        self.end(element, self._open[-1] if self._open else _OUTSIDE)
