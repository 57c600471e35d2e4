from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from winterscli.periods import DAY, month_numbers, month_starts


@pytest.mark.parametrize("repeats", [1, 40])
def test_months_agree_with_the_standard_library_for_few_dates_and_for_many(repeats):
    days = range(-400, 800)
    dates = [date(1970, 1, 1) + timedelta(day) for day in days]
    months = month_numbers(np.tile(days, repeats) * DAY + 3600)
    assert months.tolist() == [12 * (one.year - 1970) + one.month - 1 for one in dates] * repeats
    starts = [datetime(one.year, one.month, 1, tzinfo=UTC).timestamp() for one in dates]
    assert month_starts(months).tolist() == starts * repeats
