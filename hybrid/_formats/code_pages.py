"""Guess the legacy code page of a file that is not Unicode."""

from __future__ import annotations

import re

from charset_normalizer import CharsetMatch, from_bytes

WESTERN = "cp1252"
LATIN_PAGES = (WESTERN, "cp1250", "mac_roman", "cp850")
OTHER_PAGES = ("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "koi8_r")
SAMPLE_BYTES = 200_000
ANY_MESS = 100.0  # the library takes the separators and codes of an export for a sign of the wrong page

_WORD = re.compile(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*")
_STRAY = re.compile("[\udc80-\udcff]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xff]){2,}")
_SIGNS = set(
    "\u00a0\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026\u20ac\u2022\u00d7\u3000\u3001\u3002\uff08\uff09\uff0c№£§°«»®©±·"
)
_RARE_LETTERS = set("ƒ\u02c6\u02c7ЂЃђѓ")
_EDGE_SIGNS = set("²³½¼¾¿¡ºª™")


def as_mostly_utf8(data: bytes) -> str | None:
    """The text, if it is UTF-8 but for a few stray bytes, as a line pasted from elsewhere leaves them."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) - strays < 2 * strays:
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(WESTERN, errors="replace"), text)


def guess_code_page(data: bytes) -> str:
    """A task list is mostly digits and separators, so only its words with high bytes are judged."""
    sample = b" ".join(line for line in data.splitlines() if not line.isascii())[:SAMPLE_BYTES]
    words = _WORD.findall(re.sub(rb"[A-Za-z]{40,}", b" ", sample))
    in_runs = sum(map(len, _HIGH_RUN.findall(sample)))
    if 2 * in_runs > sum(byte > 127 for byte in sample):
        # Korean is valid Chinese too, but five Chinese characters are seldom all valid Korean syllables.
        if re.fullmatch("[\uac00-\ud7a3]{5,}", re.sub("[\0-\x7f]", "", sample.decode("euc_kr", "replace"))):
            return "cp949"
        matches = [
            m for page in OTHER_PAGES for m in from_bytes(sample, cp_isolation=[page], threshold=ANY_MESS)
        ]
        if matches:
            return min(matches, key=_rank).encoding
    # Statistics fail on a few accented words, so the first page in which they look like words wins.
    return min(LATIN_PAGES, key=lambda page: sum(_oddness(w.decode(page, errors="replace")) for w in words))


def _rank(match: CharsetMatch) -> tuple[float, float]:
    """Words before statistics; where neither can tell two pages apart, the commoner is listed first."""
    words = re.findall(r"[^\x00-\x7f]+", str(match))
    return round(sum(map(_oddness, words)) / max(1, sum(map(len, words))), 1), -round(match.coherence, 1)


def _oddness(word: str) -> int:
    """How many of a word's characters nobody would write there."""
    odd = 0
    for position, character in enumerate(word):
        if character.isascii() or character in _SIGNS:
            continue
        if character in _EDGE_SIGNS:
            odd += 1 < position < len(word) - 1
        elif not character.isalpha() or character in _RARE_LETTERS or "\uff61" <= character <= "\uff9f":
            odd += 1
        else:
            odd += character.isupper() and word[:position][-1:].islower()
    return odd
