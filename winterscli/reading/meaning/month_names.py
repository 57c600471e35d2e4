"""Month names in the languages that `words` lacks, from Unicode's CLDR through Babel."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache

from winterscli.reading.meaning.spellings import BUDDHIST_YEARS
from winterscli.reading.meaning.words import name_words

_ENGLISH = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
_AGREEMENT = 0.7  # of the texts; the rest are a title, a total or a slip
_RUN = 3  # so many months in a row are no chance, whatever stands beside them


def in_english(texts: Collection[str]) -> dict[str, str]:
    """The texts that name a month, rewritten, if one language makes months of most of them."""
    folded = {text: _folded(text) for text in texts}
    best: list[dict[str, str]] = [{}]
    for language, names, pattern in _languages():
        matches = {text: match for text in texts if (match := pattern.search(folded[text]))}
        own = {t: _rewritten(match, names[match[1]], language) for t, match in matches.items()}
        if len(own) > len(best[0]):
            best = [own]
        elif len(own) == len(best[0]):
            best.append(own)
    found = best[0]
    months = {re.sub("[^A-Za-z]", "", text) for text in found.values()}
    dated = all(re.search(r"\d{4}", text) for text in found.values())
    # Listopad is November in Prague and October in Zagreb.
    agreed = all(other == found for other in best if other.keys() == found.keys())
    in_a_run = any(months >= set((_ENGLISH * 2)[first : first + _RUN]) for first in range(12))
    most = in_a_run or len(found) >= max(3, _AGREEMENT * len(texts))
    enough = most and (dated or len(months) >= 3)
    return found if agreed and enough else {}


def _folded(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def _rewritten(match: re.Match[str], month: int, language: str) -> str:
    """The numbers stay, and other words, such as that for year, go."""
    before, after = (
        re.findall(r"\d+(?::\d+)*", part)
        for part in (match.string[: match.start()], match.string[match.end() :])
    )
    if (
        language == "th"
        and after
        and len(after[0]) == 2
        and 2500 + int(after[0]) in BUDDHIST_YEARS[70:]
    ):
        after[0] = f"25{after[0]}"
    return " ".join([*before, _ENGLISH[month - 1], *after])


@cache
def words_for(unit: str) -> frozenset[str]:
    """What each language calls a month, a quarter or a week."""
    from babel.units import format_unit

    phrases = (
        format_unit(count, f"duration-{unit}", locale=language)
        for language in _official_languages()
        for count in (1, 2)
    )
    return frozenset(word for phrase in phrases for word in name_words(phrase) if len(word) > 1)


def _official_languages() -> list[str]:
    from babel import core, localedata

    official = {
        language
        for spoken in core.get_global("territory_languages").values()
        for language, facts in spoken.items()
        if facts.get("official_status") in ("official", "de_facto_official")
    }
    return sorted(filter(localedata.exists, official | {"ar_SY", "ar_DZ", "ar_MA"}))


@cache
def _languages() -> list[tuple[str, dict[str, int], re.Pattern[str]]]:
    """Each language that is official somewhere, with its names and a pattern that finds them."""
    from babel import Locale

    found = []
    for language in _official_languages():
        months = Locale.parse(language).months
        meanings: dict[str, set[int]] = {}
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, written in months[context][width].items():
                    name = _folded(written).rstrip(".")
                    for form in (name, *(name[:size] for size in (3, 4) if name.isalpha())):
                        meanings.setdefault(form, set()).add(number)
        names = {n: min(ms) for n, ms in meanings.items() if len(ms) == 1 and not n.isdecimal()}
        found.append((language, names, _finder(names)))
    return found


def _finder(names: Collection[str]) -> re.Pattern[str]:
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    if any(character.isdigit() for name in names for character in name):
        return re.compile(rf"(?<!\d)({choices})(?!\d(?<!\D.))")
    return re.compile(rf"(?<![^\W\d])({choices})(?![^\W\d])")
