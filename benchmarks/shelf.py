"""Print what the orders cost on real catalogues, beside the best rule of cover."""

import argparse
from pathlib import Path

from new_items import CATALOGUES

import winterscli

# By catalogue: the last period, the periods that are played, and a unit's holding cost.
GAMES = {
    "VN2 shops": ("2024-04-08", 28, 0.2),
    "Jewelry": ("2000-04-17", 28, 0.2),
    "Orange juice": ("1992-09-24", 28, 0.2),
    "Car parts": ("2002-03", 14, 0.05),
    "Australian retail": ("2018-12", 14, 0.05),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("| data | cost | fill rate | best rule | its cost | its fill rate | saved |")
    print("| --- | ---: | ---: | --- | ---: | ---: | ---: |")
    for data in (one for one in CATALOGUES if one.name in GAMES):
        until, periods, holding = GAMES[data.name]
        sales = data.sales(folder)[:until].tail(6 * data.year)
        sales = sales.loc[:, sales.iloc[:-periods].count() >= 3]
        ours, *others = winterscli.replay(
            sales.stack().dropna().rename("value").reset_index(),
            id="id",
            periods=periods,
            lead_time=2,
            lost_sales=True,
            holding_cost=holding,
            shortage_cost=1,
        ).summary["policies"]
        rule = min((one for one in others if "cover" in one["policy"]), key=lambda one: one["cost"])
        saved = 1 - ours["cost"] / rule["cost"]
        print(
            f"| {data.name} | {ours['cost']:,.0f} | {ours['fill_rate']:.1f} | {rule['policy']} | "
            f"{rule['cost']:,.0f} | {rule['fill_rate']:.1f} | {saved:.0%} |"
        )


if __name__ == "__main__":
    main()
