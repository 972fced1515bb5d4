"""Text files in whatever encoding they were saved."""

import codecs
import unicodedata

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DASHES = "\N{MINUS SIGN}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{EN DASH}\N{EM DASH}"
_INVISIBLE = "\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\x1a"
_PLAIN = str.maketrans(_DASHES, "-" * len(_DASHES), _INVISIBLE)


def decode(data: bytes) -> str:
    """The text, with plain dashes, spaces and line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:200]:
        is_little = data[1:200:2].count(0) > data[0:200:2].count(0)
        encoding = "utf-16-le" if is_little else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError(f"it is not text, or is damaged {encoding}; save it as CSV") from None
        # Numbers and link names are ASCII in every legacy code page, so the choice alters none.
        text = data.decode("cp1252", errors="replace")
    if not text.isascii() or "\x1a" in text:
        # Full-width digits and odd spaces fold, but a superscript must not turn into a digit.
        folded = {
            ord(char): unicodedata.normalize("NFKC", char)
            for char in set(text)
            if unicodedata.decomposition(char).startswith(("<wide>", "<noBreak>", "<compat> 0020"))
        }
        text = text.translate(folded | _PLAIN)
    return text.replace("\r\n", "\n").replace("\r", "\n")
