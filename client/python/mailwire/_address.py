"""How addresses compare and resemble each other. The gateway routes; this serves only to tell and explain."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase


def _ascii_label(label: str) -> str:
    return label if label.isascii() or "*" in label else "xn--" + label.encode("punycode").decode()


def canonical(address: str) -> str:
    """Lower case, composed, with the domain in punycode."""
    local, at, domain = unicodedata.normalize("NFC", address.lower()).rpartition("@")
    return local + at + ".".join(map(_ascii_label, domain.split("."))) if at else domain


def parse_patterns(address: str) -> list[str]:
    if not isinstance(address, str):
        raise TypeError(f"The address must be a string, and is {address!r}")
    parts = (part.strip() for part in re.findall(r'(?:"(?:[^"\\]|\\.){0,512}"|[^,])+', address))
    patterns = sorted({canonical(part) for part in parts if part})
    if not patterns:
        raise ValueError("Give at least one address or pattern")
    return patterns


def split(address: str) -> tuple[str, str]:
    """The local part and the domain, which is empty for an address such as `root`."""
    local, at, domain = address.rpartition("@")
    return (local, domain) if at else (address, "")


def matches_any(patterns: Iterable[str], address: str) -> bool:
    return any(fnmatchcase(address, re.sub(r"[?\[]", r"[\g<0>]", pattern)) for pattern in patterns)


def _typos(a: str, b: str) -> int:
    """Single-character edits between two strings, a swap of neighbours counting as one; 3 for any more."""

    def within(a: str, b: str, edits: int) -> bool:
        same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
        a, b = a[same:], b[same:]
        if not a or not b or edits == 0:
            return max(len(a), len(b)) <= edits
        rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])]
        if a[:2] == b[1::-1]:
            rests.append((a[2:], b[2:]))
        return any(within(*rest, edits - 1) for rest in rests)

    return next((edits for edits in range(3) if within(a, b, edits)), 3)


def resemblance(wanted: str, address: str) -> tuple[int, str] | None:
    """How a canonical address resembles the wanted one, if it does. A lower rank is a likelier slip."""
    (wanted_local, wanted_domain), (local, domain) = split(wanted), split(address)
    if "*" in wanted:
        close = matches_any([wanted_local], local) and _typos(wanted_domain, domain) <= 2
        return (2, "its domain is spelled differently") if close else None
    if (wanted_local.partition("+")[0], wanted_domain) == (local.partition("+")[0], domain):
        return 1, "with another +tag it is another address"
    if (distance := _typos(wanted, address)) <= 2:
        return distance, f"its address differs by {'1 character' if distance == 1 else '2 characters'}"
    return (3, "it went to another domain") if wanted_local == local else None
