"""`winters sample`"""

from pathlib import Path

import click

from winterscli.errors import require_choice

SAMPLES = {
    "soft_drink": "Monthly soft-drink sales in Makassar, 1999 to 2000 (Andayani, 2002)",
    "baby_milk": "55 weeks of sales of an infant formula (Stepvhanie, 2012)",
    "indonesia_exports": "Indonesia's monthly exports, 2013 to 2025 (Statistics Indonesia)",
    "promotions": "Simulated weekly sales with prices, promotions and a plan for four weeks",
    "air_passengers": "Monthly airline passengers, 1949 to 1960 (Box and Jenkins)",
    "shop_sales": "A simulated shop: monthly sales of household items, 2022 to 2025",
    "shop_items": "The simulated shop's names, categories, prices and launches",
    "shop_stock": "The simulated shop's stock, lead times and packs",
    "shop_receipts": "The simulated shop's open orders",
}
EXAMPLES = """\b
Examples:
  winters sample
  winters sample soft_drink | winters forecast -"""


@click.command(epilog=EXAMPLES)
@click.argument(
    "name",
    required=False,
    shell_complete=lambda _, __, typed: [name for name in SAMPLES if name.startswith(typed)],
)
def sample(name: str | None) -> None:
    """List the sample data, or print one file."""
    from winterscli.output.files import standard_output

    if name is None:
        data = "".join(f"{key:17}  {about}\n" for key, about in SAMPLES.items()).encode()
    else:
        name = name.lower().removesuffix(".csv").replace("-", "_")
        require_choice("The sample", name, SAMPLES)
        # A wheel holds the folder inside the package; a checkout has it alongside.
        places = (folder / "sample_data" / f"{name}.csv" for folder in Path(__file__).parents[1:3])
        data = next(filter(Path.exists, places)).read_bytes()
    with standard_output() as stream:
        stream.write(data)
