"""Each zone's GDP, employment and area, beside the population that it has already."""

from pathlib import Path

import pandas as pd

from .atlas import geonames_table
from .oecd import value_added_by_country
from .sources import Archives, compiled_list

GEOGRAPHIC_COLUMNS = ["zone", "population", "internal_km"]
# Assumed: Italy's employed persons in 2022, recalled by a language model.
ITALIAN_EMPLOYMENT = 23.1e6


def indicator_tables(archives: Archives, folder: Path) -> dict[str, pd.DataFrame]:
    """`gdp` is value added, in millions of euros."""
    table = pd.read_csv(folder / "indicators.csv", usecols=GEOGRAPHIC_COLUMNS, index_col="zone")
    output = pd.read_csv(folder / "regional_output.csv")
    people = table.population[output.zone.unique()]
    # The rule that made regional_output, free of that table's rounding, so that GDP regionalises as population does.
    share = people / people.sum()
    provinces = pd.DataFrame({"gdp": share * output.value_added.sum(), "employment": share * ITALIAN_EMPLOYMENT})
    found = pd.concat([provinces, _abroad(archives)])
    found = found.assign(gdp=found.gdp / 1e6).round({"gdp": 4, "employment": 0, "area_km2": 0})
    return {"indicators": table.join(found.astype({"employment": "Int64", "area_km2": "Int64"})).reset_index()}


def _abroad(archives: Archives) -> pd.DataFrame:
    zones, assumed = compiled_list("foreign_zones"), compiled_list("foreign_economies").set_index("zone")
    members = zones.assign(iso=zones.members.str.split()).explode("iso")[["zone", "iso"]]
    members = members.merge(geonames_table(archives, "countries"), on="iso").join(assumed, on="zone")
    gdp = members.iso3.map(value_added_by_country(archives)).fillna(members.population * members.gdp_per_head_eur)
    if gdp.isna().any():
        raise SystemExit(f"foreign_economies.csv needs a GDP per head for {sorted(set(members.zone[gdp.isna()]))}")
    columns = {"gdp": gdp.round(-6), "employment": members.population * members.employed_per_head}
    return pd.DataFrame(columns | {"area_km2": members.areakm2}).groupby(members.zone).sum()
