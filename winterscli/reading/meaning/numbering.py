"""Long runs of labels such as 1, 2, 3 or P1, P2, P3, which need not each be tried as a date."""

import re
from collections.abc import Sequence

import numpy as np

from winterscli.arrays import Ints
from winterscli.reading.meaning import spellings

_MANY = 1000  # fewer labels take no time
_DENSE = 0.6  # below this share of their range, a calendar that reads most of them may be chosen


def numbering(labels: Sequence[str]) -> Ints | None:
    """Their numbers, if no other reading could win: one that is to win must read every label."""
    if len(labels) < _MANY:
        return None
    word = labels[0].rstrip("0123456789")
    if word and not word[0].isalpha():
        return None
    sample = [*labels[:: len(labels) // 20], min(labels, key=len), max(labels, key=len)]
    if set.intersection(*(set(spellings.readings(label)) for label in sample)) != {spellings.INDEX}:
        return None
    if not all(map(re.compile(re.escape(word) + "[0-9]{1,15}").fullmatch, labels)):
        return None
    numbers = np.array([int(label[len(word) :]) for label in labels])
    distinct = bool(np.diff(np.sort(numbers)).all())
    return numbers if distinct and len(labels) >= _DENSE * (np.ptp(numbers) + 1) else None
