"""A mail's text, made safe to show and plain to search."""

from __future__ import annotations

import re
import unicodedata
from html import unescape

TextMatch = str | re.Pattern[str]
"""A string matches as a substring, ignoring case. A compiled pattern is searched for."""

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200c\ufeff\u034f]")
# Every branch ends at the end of the input if not before, so a match never fails late and is tried again.
_UNSEEN = re.compile(r"<!--.*?(?:-->|\Z)|<(style|script|title)\b.*?(?:</\1[^>]*>?|\Z)", re.I | re.S)
_TAG = re.compile(r"""<[/!?]?([a-z][a-z0-9]*)(?:[^>=]+|=\s*"[^"]*"?|=\s*'[^']*'?|=){0,500}>?""", re.I)
_INLINE = re.compile("a|abbr|b|big|code|em|font|i|mark|s|small|span|strong|sub|sup|u|wbr", re.I)
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[\da-f]{1,6}|\w{2,8});", re.I)


def printable(text: str) -> str:
    """Spells out whatever a terminal would act on."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quote(text: str, length: int = 100) -> str:
    return f'"{printable(shorten(text, length))}"'


def _one_line(text: str) -> str:
    return " ".join(_INVISIBLE.sub("", text).split())


def fold(text: str) -> str:
    return unicodedata.normalize("NFC", _one_line(text)).lower()


def visible_text(html: str) -> str:
    """The words of an HTML part, by the gateway's rules, so that a filter means the same on both sides."""
    text = _TAG.sub(lambda tag: "" if _INLINE.fullmatch(tag[1]) else " ", _UNSEEN.sub("", html))
    return _one_line(_ENTITY.sub(lambda entity: unescape(entity[0]), text))


def text_matches(wanted: TextMatch, text: str) -> bool:
    return fold(wanted) in fold(text) if isinstance(wanted, str) else wanted.search(text) is not None


def describe_match(wanted: TextMatch) -> str:
    return quote(wanted) if isinstance(wanted, str) else f"/{wanted.pattern}/"
