"""The tables of a study's economy."""

from dss.formats.study.columns import COMMODITY, NO_RUN, Column, TableKind, extra

MARGINS = {
    "within": "Made and used in the zone",
    "sales_home": "Sold to other zones of the home country",
    "purchases_home": "Bought from other zones of the home country",
    "exports": "Sold abroad by a home zone",
    "imports": "Bought abroad by a home zone",
}

_ZONE = Column("zone", "Zone code", refers_to="zone")
_AREA = Column("area", "A zone, or a region of the zones table")
_SECTOR = Column("sector", "An industry of the national table, or a NACE code that holds several, such as B-E")
_PRODUCT = Column("product", "Product of the national table")
_IMPORTED = extra("imported", "The part of the value that is imported", "money")
_SLICES = (
    Column("year", "Of several, the nearest to the base year is kept", optional=True),
    extra("money_unit", "Such as million euro; blank for plain money"),
    extra("nation", "Of several, the home country is kept"),
    Column("flow", "Eurostat's total, domestic or imports", optional=True),
)


def _national(name: str, title: str, down: Column, across: Column, *more: Column) -> TableKind:
    value = Column("value", "Value in the year; blank is zero", "money", may_be_blank=True)
    key = (down.name, across.name, *(column.name for column in _SLICES))
    return TableKind(name, title, (down, across, value, *more, *_SLICES), key, read_by=NO_RUN)


def _value_per_t(name: str, meaning: str) -> Column:
    return extra(name, f"{meaning}; blank for value_per_t", "money per t", lowest=1e-6)


ECONOMY_KINDS: tuple[TableKind, ...] = (
    _national(
        "supply",
        "National supply",
        _PRODUCT,
        Column("supplier", "An industry, or imports, product_taxes or margins"),
    ),
    _national(
        "use_basic",
        "National use at basic prices",
        Column("product", "A product, or product_taxes or value_added"),
        Column("user", "An industry, or households, government, investment, stocks or exports"),
        _IMPORTED,
    ),
    _national(
        "use_purchasers",
        "National use at purchasers' prices",
        _PRODUCT,
        Column("purchaser", "An industry, or households, government, investment, stocks or exports"),
    ),
    _national(
        "input_output",
        "National input-output table",
        Column("seller", "A sector, or imports, product_taxes or value_added"),
        Column("buyer", "A sector, or households, government, investment, stocks or exports"),
        _IMPORTED,
    ),
    TableKind(
        "employment",
        "Employment by sector",
        (_AREA, _SECTOR, Column("employed", "People employed; blank if withheld", "any", may_be_blank=True, lowest=0)),
        key=("area", "sector"),
        read_by=NO_RUN,
    ),
    TableKind(
        "regional_accounts",
        "Regional accounts",
        (_AREA, _SECTOR, Column("value_added", "Gross value added", "money", lowest=0)),
        key=("area", "sector"),
        read_by=NO_RUN,
    ),
    TableKind(
        "trade_partners",
        "Trade partners",
        (
            Column("zone", "A foreign zone", refers_to="zone"),
            extra("product", "A product, or a NACE code that holds several; blank for all the others"),
            Column("exports", "The home country's exports to it, FOB; only shares count", "money", lowest=0),
            Column("imports", "The home country's imports from it, CIF; only shares count", "money", lowest=0),
            extra(
                "cif_over_fob", "Those exports' value on arrival over that at the border", "ratio", lowest=1, highest=10
            ),
        ),
        key=("zone", "product"),
        read_by=NO_RUN,
    ),
    TableKind(
        "product_goods",
        "Products as goods",
        (
            _PRODUCT,
            COMMODITY,
            Column("share", "Share of the product's value; the rest is not freight", "0 to 1", lowest=0, highest=1),
            extra("import_share", "Share of the value of its imports; blank for share", "0 to 1", lowest=0, highest=1),
            Column("value_per_t", "Value of a tonne, at basic prices", "money per t", lowest=1e-6),
            _value_per_t("export_value_per_t", "Of a tonne exported"),
            _value_per_t("import_value_per_t", "Of a tonne imported"),
        ),
        key=("product", "commodity"),
        read_by=("mrio",),
        is_parameters=True,
    ),
    TableKind(
        "regional_output",
        "Regional output",
        (
            _ZONE,
            Column("sector", "Industry of the national table"),
            Column("output", "Output at basic prices", "money", lowest=0),
            Column("value_added", "Gross value added", "money"),
        ),
        key=("zone", "sector"),
        read_by=NO_RUN,
    ),
    TableKind(
        "trade_margins",
        "Trade by zone",
        (
            _ZONE,
            COMMODITY,
            *(
                Column(f"{name}_{measure}", meaning, unit, lowest=0)
                for measure, unit in (("value", "money"), ("t", "t"))
                for name, meaning in MARGINS.items()
            ),
        ),
        key=("zone", "commodity"),
        read_by=NO_RUN,
    ),
)
