"""The legacy code page of a file that is not Unicode.

A wrong guess renames series, and so does one that changes as items are added. So code pages are
ruled out rather than ranked: more text can only rule out more.
"""

import re
import unicodedata
from collections.abc import Callable

from winterscli.errors import WintersError
from winterscli.phrases import listed, quoted

_SAMPLE = 1 << 22
_WORD = re.compile(rb"[@-~]{0,30}[\x80-\xff][@-\xff]*")
_HIGH = bytes(range(0x80, 0x100))
_SOUND = 0.9  # the share of words that must be spelt as the script spells
_AMPLE = 400  # bytes of distinct words, from which the letters' frequencies tell


def _letters(pattern: str) -> Callable[[str], object]:
    return re.compile(pattern).fullmatch


def _everyday(encoding: str, *spans: tuple[int, int]) -> Callable[[str], object]:
    """East Asian code pages keep the characters of daily use together, by their first byte."""
    return lambda word: all(
        any(low <= letter.encode(encoding, "replace")[0] <= high for low, high in spans)
        for letter in word
    )


_SPELLINGS = {
    "cp1251": _letters("[А-ЯЁЄІЇҐЎЈЉЊЋЂЏ]+|([А-ЯЁЄІЇҐЎЈЉЊЋЂЏ]?[а-яёєіїґўјљњћђџ]+){1,2}"),
    "cp1253": _letters(
        "[Α-ΩΆΈ-Ώ]+|[Α-ΩΆΈ-Ώ]?(?=[^άέήίόύώ]*[άέήίόύώ][^άέήίόύώ]*$|.{,3}$)[ά-ρσ-ώ]*ς?"
    ),
    "cp1255": _letters("[אבגדהוזחטיכלמנסעפצקרשת]*[א-ת]"),
    "cp1256": _letters("[ء-بت-ويپچژکگ]*[ء-يپچژکگ]"),
    "cp874": _letters("([เ-ไ]?[ก-ฮ][ะ-ฺ็-์]{,3}[ฯๆ]?)+"),
    "cp932": _everyday("cp932", (0x81, 0x83), (0x88, 0x98)),
    "gb18030": _everyday("gb18030", (0xA1, 0xA3), (0xB0, 0xD7)),
    "cp949": _everyday("cp949", (0xA1, 0xA3), (0xB0, 0xC8)),
    "cp950": _everyday("cp950", (0xA1, 0xC6)),
}


def code_page(data: bytes, name: str) -> str:
    """Western European, unless whole words lie outside ASCII.

    A table has too few letters to tell one Latin code page from another.
    """
    words = list(dict.fromkeys(_WORD.findall(data[:_SAMPLE])))
    foreign = list(filter(_is_foreign, words))
    if 2 * sum(map(_high_bytes, foreign)) <= sum(map(_high_bytes, words)):
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    text = b" ".join(foreign)
    readings = {page: read for page in _SPELLINGS if (read := _decoded(text, page))}
    possible = [page for page, read in readings.items() if _is_sound(read, page)]
    if len(possible) != 1 and len(text) >= _AMPLE:
        possible = _likeliest(text, possible or list(readings)) or possible
    if len(possible) > 1 and "cp949" in possible and _reads_as_korean(readings["cp949"]):
        return "cp949"
    if len(possible) == 1:
        return possible[0]
    samples = [
        f"{page} ({quoted(' '.join(readings[page].split()[:3]))})" for page in possible or readings
    ]
    raise WintersError(
        f"{name} is not UTF-8, and has too few words to tell its encoding. Save it as UTF-8, or "
        f"give --encoding{' with the one that reads right: ' * bool(samples)}{listed(samples, 9)}."
    )


def _high_bytes(word: bytes) -> int:
    return len(word) - len(word.translate(None, _HIGH))


def _is_foreign(word: bytes) -> bool:
    """A Latin word has its accents among plain letters, as été does."""
    high = _high_bytes(word)
    runs = re.search(rb"[\x80-\xff]{4}|([\x81-\x9f].){2}", word)
    return bool(runs) or (high > 1 and 3 * high > 2 * len(word))


def _decoded(text: bytes, page: str) -> str:
    try:
        return text.decode(page)
    except UnicodeDecodeError:
        return ""


def _is_sound(text: str, page: str) -> bool:
    spaced = "".join(
        " " if letter.isascii() or unicodedata.category(letter)[0] == "Z" else letter
        for letter in text[:20_000]
    )
    words = [word.strip("«»№–—“”،") for word in spaced.split()]
    return sum(not word or bool(_SPELLINGS[page](word)) for word in words) >= _SOUND * len(words)


def _reads_as_korean(text: str) -> bool:
    """Whether its syllables are the common ones, as those in the names of the world's places are.

    They are about a sixth of the code page's, so Chinese read as Korean seldom hits them.
    """
    from babel import Locale

    korean = Locale("ko")
    common = set("".join([*korean.territories.values(), *korean.languages.values()]))
    syllables = {letter for letter in text if not letter.isascii()}
    return len(syllables) >= 3 and len(syllables & common) >= 0.7 * len(syllables)


def _likeliest(text: bytes, pages: list[str]) -> list[str]:
    """The page whose letters are as frequent as a language's, if it stands clear of the rest."""
    from charset_normalizer import from_bytes

    found = from_bytes(text, cp_isolation=pages, threshold=0.5)
    ranked = sorted(found, key=lambda match: -match.coherence)
    scores = [*(match.coherence for match in ranked), 0.0, 0.0]
    return [ranked[0].encoding] if scores[0] > 1.5 * scores[1] else []
