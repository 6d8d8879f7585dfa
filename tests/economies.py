"""A made-up nation of three industries, small enough to work by hand. It adds to the three-zone study."""

from tests.studies import FILES


def long(down, across, table):
    """A cross table in text, with a dot for zero, as a long CSV in millions of euros."""
    heading, *lines = (line.split() for line in table.strip().splitlines())
    cells = [(row[0], name, cell) for row in lines for name, cell in zip(heading, row[1:], strict=True) if cell != "."]
    return f"{down},{across},value,money_unit\n" + "".join(f"{','.join(cell)},million euro\n" for cell in cells)


SYMMETRIC = """,C10-12,C24,G46,Households,Exports,Output
C10-12,10.5,0,4.5,60,25,100
C24,10,40,10,20,120,200
G46,20,30,15,80,5,150
Imports,9.5,50,10.5,30,0,
Value added,50,80,110,,,
Output,100,200,150,,,
"""
ECONOMY = {
    "study.toml": FILES["study.toml"] + 'home_country = "IT"\n',
    "zones.csv": FILES["zones.csv"] + "TO,Turin,IT,7.7,45.1,North\nPA,Paris,FR,2.3,48.9,\n",
    "indicators.csv": "zone,population,gdp\nMI,3,6\nNA,5,3\nTO,2,2\nMU,4,9\nPA,9,20\n",
    "supply.csv": long(
        "product",
        "supplier",
        """
               C10-12 C24 G46 imports margins product_taxes
        C10-12 90     .   10  20      24      12
        C24    .      200 .   50      .       .
        G46    10     .   140 .       -24     .
        """,
    ),
    "use_basic.csv": long(
        "product",
        "user",
        """
                      C10-12 C24 G46 households stocks exports
        C10-12        20     .   10  70         .      20
        C24           10     90  20  40         -10    100
        G46           20     30  10  80         .      10
        product_taxes .      .   .   12         .      .
        value_added   50     80  110 .          .      .
        """,
    ),
    "use_purchasers.csv": long(
        "product",
        "purchaser",
        """
               C10-12 C24 G46 households stocks exports
        C10-12 20     .   10  106        .      20
        C24    10     90  20  40         -10    100
        G46    20     30  10  56         .      10
        """,
    ),
    "employment.csv": "area,sector,employed\nNorth,C,80\nSouth,C,20\nNorth,G-I,50\nSouth,G-I,50\nIT,C,100\n",
    "trade_partners.csv": "zone,product,exports,imports,cif_over_fob\n"
    "MU,,3,1,1.1\nPA,,1,1,1.02\nMU,C24,1,0,1.2\nPA,C24,0,1,\n",
    "product_goods.csv": "product,commodity,share,value_per_t,export_value_per_t\n"
    "C10-12,food,1,1000,2000\nC24,steel,0.9,500,\n",
}
