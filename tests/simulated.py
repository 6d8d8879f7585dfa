"""A study whose transport statistics come from known parameters, by the paper's equations written out afresh."""

import numpy as np
import pandas as pd

from tests.studies import write_study

SIGMA, A, B = 2.5, 80.0, 2.0
CONSTANTS = {"road": 0.0, "rail": -0.8, "sea": 0.6}
MODES = list(CONSTANTS)
COST, TIME = -0.03, -0.02


def simulated_study(folder, provinces, partners, by_zone):
    """Statistics are those of eqs. (11) to (16), or `by_zone`. Returns the folder and each country's price index."""
    rng = np.random.default_rng(0)
    countries = np.array(["IT"] * provinces + [f"X{chr(65 + at)}" for at in range(partners)])
    codes = np.array([f"P{at}" for at in range(provinces)] + [f"F{at}" for at in range(partners)])
    home, zones = countries == "IT", len(codes)
    places = rng.uniform(0, 1, (zones, 2)) * np.where(home, 700, 1600)[:, None]
    km = np.linalg.norm(places[:, None] - places, axis=2) * rng.uniform(1.1, 1.6, (3, zones, zones)) + 30
    cost = km * np.array([0.08, 0.04, 0.015])[:, None, None] + np.array([3, 15, 30])[:, None, None]
    hours = km / np.array([60, 40, 25])[:, None, None]
    weights = np.exp(COST * cost + TIME * hours + np.array(list(CONSTANTS.values()))[:, None, None])
    shares = weights / weights.sum(axis=0)
    markup = A + B * (shares * cost).sum(axis=0)

    value = np.zeros((zones, zones))
    for block in (np.outer(home, home) & ~np.eye(zones, dtype=bool), np.outer(home, ~home), np.outer(~home, home)):
        value += block * np.outer(*rng.lognormal(0, 0.7, (2, zones))) * markup ** (1 - SIGMA) * 1e11
    prices = {country: rng.uniform(1, 4) for country in dict.fromkeys(countries.tolist())}
    tonnes = value / markup / np.array([prices[country] for country in countries])[:, None]

    origins, destinations = np.nonzero(value)
    pairs = pd.DataFrame({"origin": codes[origins], "destination": codes[destinations]})
    cells = pd.concat(
        pairs.assign(mode=mode, distance_km=km[at][value > 0], time_h=hours[at][value > 0]).assign(
            cost_per_t=cost[at][value > 0], tonnes=(shares[at] * tonnes)[value > 0]
        )
        for at, mode in enumerate(MODES)
    )
    statistics = cells[["origin", "destination", "mode", "tonnes"]] if by_zone else _as_eurostat_has_them(cells)
    # Exports and imports get the right margins only: their tonnes, and who trades with whom, are no clue.
    blurred = np.zeros_like(value)
    for block in (np.outer(home, ~home), np.outer(~home, home)):
        blurred += np.outer((value * block).sum(axis=1), (value * block).sum(axis=0)) / (value * block).sum()
    blurred += value * np.outer(home, home)
    tables = {
        "zones": pd.DataFrame({"zone": codes, "name": codes, "country": countries}).assign(
            lon=places[:, 0] / 80, lat=40 + places[:, 1] / 110
        ),
        "service": cells.drop(columns="tonnes"),
        "flows": pairs.assign(commodity="bulk", tonnes=blurred[value > 0] / 300, value=blurred[value > 0]),
        "choice": pd.DataFrame({"commodity": "bulk", "mode": MODES, "constant": 0, "cost": COST, "time": TIME}),
        "transport_statistics": statistics.assign(commodity="bulk"),
    }
    files = {f"{kind}.csv": table.to_csv(index=False) for kind, table in tables.items()}
    files["commodities.csv"] = "commodity,name,nstr\nbulk,Dry bulk,6\n"
    files["study.toml"] = 'format = 1\nname = "Simulated"\nbase_year = 2019\nhome_country = "IT"\n'
    return write_study(folder, files), prices


def _as_eurostat_has_them(cells):
    ends = {end: cells[end].str.replace(r"P\d+", "IT", regex=True) for end in ("origin", "destination")}
    cells = cells.assign(**ends)
    cells.loc[cells["mode"] == "rail", ["origin", "destination"]] = ""
    totals = cells.groupby(["origin", "destination", "mode"], as_index=False)["tonnes"].sum()
    return totals.query("not (origin == 'IT' and destination == 'IT' and mode == 'road')")
