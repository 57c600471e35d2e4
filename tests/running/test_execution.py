import pandas as pd
from support import monthly, seasonal

import winterscli
from winterscli.reading.sources import splitting as parser
from winterscli.running import blocks, execution


def test_the_numbers_are_the_same_for_any_jobs_and_alone(items, monkeypatch):
    monkeypatch.setattr(execution, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(parser, "LARGE", 100_000)
    serial, parallel = (winterscli.forecast(items, jobs=jobs).to_frame() for jobs in (1, 2))
    assert parallel.equals(serial)
    alone = winterscli.forecast(items, only="item77").to_frame()
    assert alone.equals(serial[serial["id"] == "item77"].reset_index(drop=True))


def test_a_small_job_starts_no_pool(monkeypatch):
    monkeypatch.setattr("multiprocessing.get_context", None)
    monkeypatch.setattr(blocks, "_SERIES_PER_BLOCK", 1)
    frame = pd.concat(monthly(seasonal(30)).assign(sku=name) for name in "abc")
    assert len(winterscli.forecast(frame, jobs=8).to_frame()) == 36
