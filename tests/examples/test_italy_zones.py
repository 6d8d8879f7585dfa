import json
import tomllib

import pandas as pd
import pycountry
import pytest
import shapely

from tests.examples.italy_tables import FOLDER, ROOT, geodesic_km, position, table

UNINHABITED = {"AQ", "BV", "HM", "TF"}
ENCLAVES_OF_ITALY = {"SM", "VA"}


def test_there_are_107_provinces_in_21_regions_with_italys_population():
    provinces = table("zones").merge(table("indicators")).query("country == 'IT'").set_index("zone")
    assert (len(provinces), provinces.region.nunique()) == (107, 21)
    assert provinces.population.sum() == pytest.approx(59.03e6, rel=0.001)
    assert provinces.loc["ITC4C", "name"] == "Milano"
    assert provinces.population.idxmax() == "ITI43"


def test_every_other_country_is_summed_to_exactly_one_zone():
    listed = pd.read_csv(ROOT / "tools" / "italy" / "foreign_zones.csv", comment="#", keep_default_na=False)
    countries = {country.alpha_2 for country in pycountry.countries} | {"XK"}
    assert sorted(listed.members.str.split().explode()) == sorted(countries - UNINHABITED - ENCLAVES_OF_ITALY - {"IT"})
    assert set(listed.zone) == set(table("zones").query("country != 'IT'").zone)


def test_each_zone_is_in_one_group():
    assert sorted(table("groups").member) == sorted(table("zones").zone)
    sizes = table("groups").group.value_counts()
    assert sizes[["north", "centre", "south", "islands"]].tolist() == [47, 22, 24, 14]


def test_each_zone_has_a_valid_shape_around_its_centre():
    features = json.loads((FOLDER / "zones.geojson").read_text())["features"]
    shapes = {feature["properties"]["zone"]: shapely.geometry.shape(feature["geometry"]) for feature in features}
    for zone in table("zones").itertuples():
        assert shapes[zone.zone].is_valid, zone.zone
        # Simplified coasts can leave a port city just offshore.
        slack = 0.015 if zone.country == "IT" else 0.5
        assert shapes[zone.zone].distance(shapely.Point(zone.lon, zone.lat)) < slack, zone.zone


@pytest.mark.parametrize(("mode", "in_italy_km", "abroad_km"), [("sea", 250, 750), ("air", 250, 550)])
def test_every_zone_has_a_port_and_an_airport_within_reach(mode, in_italy_km, abroad_km):
    terminals = table("terminals").query("mode == @mode")[["lon", "lat"]]
    for zone in table("zones").itertuples():
        limit_km = in_italy_km if zone.country == "IT" else abroad_km
        assert geodesic_km(position(zone.zone), terminals).min() < limit_km, zone.zone


def test_every_table_states_its_source_licence_and_status():
    described = tomllib.loads((FOLDER / "study.toml").read_text(encoding="utf-8"))["files"]
    for name in ["shapes", *(path.stem for path in FOLDER.iterdir() if path.suffix in (".csv", ".parquet"))]:
        assert all(described[name][key] for key in ("source", "licence", "status")), name
