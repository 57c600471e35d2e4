"""Tables as offices publish them, with the series that they hold."""

import pandas as pd
from support import months

FORTNIGHT = pd.date_range("2024-03-01", periods=14).strftime("%Y-%m-%d").tolist()
BODY = "".join(f"{month},{n},{10 * n}\n" for n, month in enumerate(months(8), 1))
TEA_AND_JAM = {"Tea": ("2020-01", [*range(1, 9)]), "Jam": ("2020-01", [*range(10, 90, 10)])}
TWO_SHOPS = {"North": ("2020-01", [1, 2, 3]), "South": ("2020-01", [4, 5, 6])}
ACROSS = "Item,Jan 2020,Feb 2020,Mar 2020\n"
BLOCKS = {"North/Tea": ("2020-01", [1, 2, 3]), "South/Tea": ("2020-01", [4, 5, 6])}
TABLES = {
    "headings across": (f"{ACROSS}North,,,\nTea,1,2,3\nSouth,,,\nTea,4,5,6\n", BLOCKS),
    "numbered headings": (
        f"No,{ACROSS}I,North,,,\n1,Tea,1,2,3\nII,South,,,\n1,Tea,4,5,6\n",
        BLOCKS,
    ),
    "the header again": (f"North\n{ACROSS}Tea,1,2,3\n\nSouth\n{ACROSS}Tea,4,5,6\n", BLOCKS),
    "headings in the corner": (
        f"North{ACROSS[4:]}Tea,1,2,3\n\nSouth{ACROSS[4:]}Tea,4,5,6\n",
        BLOCKS,
    ),
    "an empty item is no heading": (
        f"{ACROSS}North,,,\nJam,0,0,0\nTea,1,2,3\nSouth,,,\nOat,1,1,1\nJam,,,\nTea,4,5,6\n",
        {**BLOCKS, "North/Jam": ("2020-01", [0] * 3), "South/Oat": ("2020-01", [1] * 3)},
    ),
    "names that need no heading": (
        f"{ACROSS}Big,,,\nNorth,1,2,3\nSmall,,,\nSouth,4,5,6\n",
        TWO_SHOPS,
    ),
    "nested headings": (
        f"{ACROSS}A,,,\nx,,,\nTea,1,2,3\nB,,,\nx,,,\nTea,4,5,6\n",
        {"A/Tea": BLOCKS["North/Tea"], "B/Tea": BLOCKS["South/Tea"]},
    ),
    "headings down": (
        "month,n\nNorth,\n2020-01,1\n2020-02,2\n2020-03,3\nTotal,6\n"
        "South,\n2020-01,4\n2020-02,5\n2020-03,6\nTotal,15\n",
        TWO_SHOPS,
    ),
    "a header each": (
        "month,North\n2020-01,1\n2020-02,2\n2020-03,3\n\n"
        "month,South\n2020-01,4\n2020-02,5\n2020-03,6\n",
        TWO_SHOPS,
    ),
    "later periods below": (
        f"{ACROSS}Tea,1,2,3\n\nItem,Apr 2020,May 2020,Jun 2020\nTea,4,5,6\n",
        {"Tea": ("2020-01", [1, 2, 3, 4, 5, 6])},
    ),
    "years as headings": (
        "Tahun 2020\nItem,Q1,Q2,Q3,Q4\nTea,1,2,3,4\n\nTahun 2021\nItem,Q1,Q2,Q3,Q4\nTea,5,6,7,8\n",
        {"Tea": ("2020-Q1", [*range(1, 9)])},
    ),
    "side by side, continued": (
        "month,y,,month,y\n2020-01,1,,2020-03,3\n2020-02,2,,2020-04,4\n",
        {"y": ("2020-01", [1, 2, 3, 4])},
    ),
    "side by side, under headings": (
        "North,,,South,\nmonth,y,,month,y\n2020-01,1,,2020-03,6\n2020-02,2,,2020-02,5\n"
        "2020-03,3,,2020-01,4\n",
        TWO_SHOPS,
    ),
    "side by side, under years": (
        "2020,,2021,\nmonth,y,month,y\nNov,1,Jan,3\nDec,2,Feb,4\n",
        {"y": ("2020-11", [1, 2, 3, 4])},
    ),
    "side by side, of different lengths": (
        "date,North,,month,South\n2020-01,1,,2020-02,5\n2020-02,2,,2020-03,6\n2020-03,3,,,\n",
        {"North": TWO_SHOPS["North"], "South": ("2020-02", [5, 6])},
    ),
    "an outline with quarters": (
        "Row Labels,n\n2020,10\nQtr1,6\nJan,1\nFeb,2\nMar,3\nQtr2,4\nApr,4\n",
        {"n": ("2020-01", [1, 2, 3, 4])},
    ),
    "the year beside its first month": (
        "Period,n\n2020 Oct,1\nNov,2\nDec,3\n2021 Jan,4\nFeb,5\n",
        {"n": ("2020-10", [1, 2, 3, 4, 5])},
    ),
    "Eurostat": (
        "unit,geo\\time\t2020 \t2021 \t2022 \t2023 \nT,AT\t: c\t1.5 b\t2.5 \t3.5 ep\n",
        {"T,AT": ("2021", [1.5, 2.5, 3.5])},
    ),
    "fiscal years": ("Year,n\nFY37,1\nFY38,2\nFY 39-40,3\n", {"n": ("2037", [1, 2, 3])}),
    "a year and its day": (
        "Year,DOY,n\n2020,365,1\n2020,366,2\n2021,1,3\n",
        {"n": ("2020-12-30", [1, 2, 3])},
    ),
    "footnoted years": ("Year,n\n2020 1),1\n2021²,2\n2022r,3\n", {"n": ("2020", [1, 2, 3])}),
    "a thirteenth month": (
        "Year,Period,n\n2020,M12,1\n2020,M13,9\n2021,M01,2\n2021,M02,3\n2021,M13,9\n",
        {"n": ("2020-12", [1, 2, 3])},
    ),
    "spans of days": (
        "week,n\n23 Dec - 29 Dec 2024,1\n30 Dec - 5 Jan 2025,2\n6-12 Jan 2025,3\n",
        {"n": ("2024-12-23", [1, 2, 3])},
    ),
    "a form's 30 February": (
        "Year,Month,Day,n\n2024,2,28,1\n2024,2,29,2\n2024,2,30,\n2024,2,31,0\n2024,3,1,3\n",
        {"n": ("2024-02-28", [1, 2, 3])},
    ),
    "a date written once": (
        "month,shop,n\n2020-01,North,1\n,South,4\n2020-02,North,2\n,South,5\n"
        "2020-03,North,3\n,South,6\n",
        TWO_SHOPS,
    ),
    "ordinal dates": ("date,n\n2021-059,1\n2021-060,2\n", {"n": ("2021-02-28", [1, 2])}),
    "days without a year": (
        "day,n\n27-Feb,1\n28-Feb,2\n1-Mar,3\n2-Mar,4\n",
        {"n": ("58", [1, 2, 3, 4])},
    ),
    "days past December": (
        "day,n\n30-Dec,1\n31-Dec,2\n1-Jan,3\n2-Jan,4\n",
        {"n": ("364", [1, 2, 3, 4])},
    ),
    "Buddhist days": (
        "date,n\n28/02/2567,1\n29/02/2567,2\n01/03/2567,3\n",
        {"n": ("2024-02-28", [1, 2, 3])},
    ),
    "Buddhist years": ("ปี,n\n2565,1\n2566,2\n2567,3\n", {"n": ("2022", [1, 2, 3])}),
    "Thai months": ("เดือน,n\nม.ค.-67,1\nก.พ.-67,2\nมี.ค.-67,3\n", {"n": ("2024-01", [1, 2, 3])}),
    "Russian days": (
        "Дата,n\n30 января 2024 г.,1\n31 января 2024 г.,2\n1 февраля 2024 г.,3\n",
        {"n": ("2024-01-30", [1, 2, 3])},
    ),
    "debits among credits": (
        "month,n\n2020-01,5 Cr\n2020-02,2 Dr\n2020-03,7 Cr\n",
        {"n": ("2020-01", [5, -2, 7])},
    ),
    "debits alone": ("month,n\n2020-01,5 Dr\n2020-02,2 Dr\n", {"n": ("2020-01", [5, 2])}),
}
