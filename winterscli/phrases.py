"""Small pieces of English that messages share."""

import re
import shlex
from collections.abc import Sequence

# Control characters, and the marks that reverse the direction of the text after them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 or noun.endswith("series") else "s")


def listed(items: Sequence[object], most: int = 6) -> str:
    """For example "a, b and c", or "a, b and 7 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def span(first: str, last: str, between: str = " to ") -> str:
    return first if first == last else f"{first}{between}{last}"


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a terminal cannot obey them."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def quoted(text: str) -> str:
    return f'"{printable(text if len(text) <= 60 else text[:57] + "...")}"'


def quoted_list(texts: Sequence[str], most: int = 6) -> str:
    return listed([*map(quoted, texts[:most]), *texts[most:]], most)


def figure(value: float) -> str:
    """A number for a sentence: about four significant digits, and every digit before the point."""
    if value and not 1e-4 <= abs(value) < 1e13:
        return f"{value:.4g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def flags(*pairs: tuple[str, str]) -> str:
    """A cure as it is typed. The backticks promise that adding it to the command works."""
    return "`" + " ".join(f"{flag} {shlex.quote(printable(value))}" for flag, value in pairs) + "`"
