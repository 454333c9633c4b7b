"""From bytes to text, and from text to JSON."""

import codecs
import json
import re
from typing import Any

from designer.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp932", "cp949", "cp950"]
_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*.*?\*/|^[ \t]*#[^\n]*", re.DOTALL | re.MULTILINE)
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*[\]}}])")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with plain line ends and no code fence, and what was assumed."""
    known = encoding or _marked_encoding(content)
    try:
        text, assumed = content.decode(known or "utf-8"), []
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError:
        if known:
            raise InputError(f"the file is not {known} text; give the right --encoding") from None
        text, guess = _guessed(content)
        assumed = [f"the text is not UTF-8, and was read as {guess} (--encoding)"]
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if not text.strip():
        raise InputError("the file is empty")
    if "\0" in text:
        raise InputError("the file is not text, nor a .npy, .npz or .mat file; save the filters as CSV")
    return re.sub(r"(?m)^[ \t]*```\w*[ \t]*$", "", text), assumed


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, zero bytes still give away the wide encodings of a text that opens in ASCII.
    return json.detect_encoding(content) if b"\0" in content[:2] else None


def _guessed(content: bytes) -> tuple[str, str]:
    """The text of bytes that are not UTF-8, and the encoding taken."""
    from charset_normalizer import from_bytes

    mixed, strays = re.subn(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) % 256]).decode("cp1252", "replace"),
        content.decode("utf-8", "surrogateescape"),
    )
    if 2 * strays <= sum(not character.isascii() for character in mixed):
        return mixed, "UTF-8 with stray cp1252 bytes"
    # A few accents are too little for statistics; other scripts come in runs of high bytes.
    best = re.search(rb"[\x80-\xff]{3}", content) and from_bytes(content, cp_isolation=_CODE_PAGES).best()
    encoding = best.encoding if best else "cp1252"
    return content.decode(encoding, "replace"), encoding


def parse_json(text: str, parse_float: Any = float) -> Any:
    """JSON, with the comments and trailing commas of hand-edited files allowed."""
    try:
        try:
            return json.loads(text, parse_float=parse_float, strict=False)
        except json.JSONDecodeError:
            text = _COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)
            return json.loads(
                _LAST_COMMA.sub(lambda match: match[1] or "", text), parse_float=parse_float, strict=False
            )
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' starting at')}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON nests too deeply, or holds too long a number") from None
