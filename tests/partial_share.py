"""Two studies for the partial-share model: one to work by hand, and one simulated from known coefficients."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from tests.studies import FILES, write_study

_WAYS = {("MI", "NA"): 800, ("MI", "MU"): 400, ("MI", "PA"): 900, ("NA", "MU"): 1100, ("MU", "PA"): 850}
_TERMS = "direction,freight_type,variable,form,coefficient\n"
SMALL = {
    "study.toml": FILES["study.toml"] + 'home_country = "IT"\npayload_t = 10\n',
    "zones.csv": FILES["zones.csv"] + "PA,Paris,FR,2.3,48.9,\n",
    "commodities.csv": "commodity,name\nfood,Food\n",
    "indicators.csv": "zone,gdp,employment\nMI,200,1000\nNA,100,800\nMU,300,\nPA,400,\n",
    "service.csv": "origin,destination,mode,distance_km,time_h,cost_per_t\n"
    + "".join(
        f"{a},{b},road,{km},{km / 50},{km / 10}\n{a},{b},rail,{km + 50},{km / 20},{km / 20}\n"
        for ends, km in _WAYS.items()
        for a, b in (ends, ends[::-1])
    ),
    "flows.csv": "origin,destination,commodity,tonnes\n"
    "MU,MI,food,600\nPA,MI,food,400\nMU,NA,food,100\nMI,MU,food,300\nMI,PA,food,100\nMI,NA,food,900\nMU,PA,food,50\n",
    "choice.csv": "commodity,mode,constant,cost,time\nfood,road,0,-0.04,-0.08\nfood,rail,-0.9,-0.04,-0.06\n",
    "partial_share_generation.csv": _TERMS
    + "import,aggregate,employment,linear,0.001\nimport,aggregate,gdp,linear,0.01\nexport,aggregate,gdp,linear,0.02\n",
    "partial_share_distribution.csv": _TERMS
    + "import,aggregate,gdp,log,1\nimport,aggregate,distance,log,-2\nexport,aggregate,gdp,log,1\n",
    "partial_share_modes.csv": "direction,freight_type,service,variable,coefficient\n"
    + "".join(
        f"{direction},aggregate,{row}\n"
        for direction in ("import", "export")
        for row in ("road,cost,-0.005", "road,time,-0.1", "road_rail,cost,-0.004", "road_rail,constant,-1")
    ),
}

GENERATION = {"employment": 2.0, "gdp": 0.02}
DISTRIBUTION = {
    "import": {"employment": 0.3, "gdp": 0.8, "distance": -1.2},
    "export": {"employment": 0.2, "gdp": 0.6, "distance": -0.7, "density": 0.25, "near": 0.5},
}
# Cost of a 14 t consignment, time, and constant.
MODES = {
    "road": (-0.0012, -0.05, 0),
    "road_rail": (-0.002, -0.02, -0.4),
    "air": (-0.0004, -0.1, -1.0),
    "road_sea": (-0.001, -0.01, -0.8),
}
CHAINS = {"road": "road", "road_rail": "rail", "air": "air", "road_sea": "sea"}


def write_small(folder, files=None):
    return write_study(folder, SMALL | (files or {}))


def write_simulated(folder, noise=0.0, seed=1, home=40, abroad=14):
    """Flows by mode from eq. (1), with errors of relative size `noise` in each step. All of it is non-perishable."""
    rng, count = np.random.default_rng(seed), home + abroad
    codes = np.array([f"Z{at}" for at in range(count)])
    zones = pd.DataFrame({"zone": codes, "name": codes, "country": ["IT"] * home + ["DE"] * abroad})
    zones[["lon", "lat"]] = rng.uniform(5, 45, (count, 2))
    sizes = {"gdp": 2e3, "employment": 2e5, "population": 1e6, "area_km2": 1e4}
    x = pd.DataFrame({name: size * rng.lognormal(0, 0.6, count) for name, size in sizes.items()})
    km = rng.uniform(200, 1500, (home, abroad))
    partner = np.log(x.assign(density=x.population / x.area_km2)[home:]).to_dict("series")
    partner = {name: values.to_numpy() for name, values in partner.items()} | {"distance": np.log(km), "near": km < 500}
    time_h, cost_per_t = rng.uniform(5, 40, (4, home, abroad)), rng.uniform(30, 120, (4, home, abroad))
    beta = np.array(list(MODES.values())).T[..., None, None]

    def split(utilities, axis):
        shares = softmax(utilities, axis) * rng.lognormal(0, noise, utilities.shape)
        return shares / shares.sum(axis, keepdims=True)

    rows, (mode, here, there) = [], np.indices(time_h.shape).reshape(3, -1)
    for direction, terms in DISTRIBUTION.items():
        total = 1000 * (GENERATION["employment"] * np.log(x.employment) + GENERATION["gdp"] * x.gdp).to_numpy()[:home]
        total = total * rng.normal(1, noise, home)
        by_partner = total[:, None] * split(sum(value * partner[name] for name, value in terms.items()), 1)
        tonnes = by_partner * split(beta[0] * 14 * cost_per_t + beta[1] * time_h + beta[2], 0)
        ends = codes[here], codes[home + there]
        table = dict(zip(("origin", "destination"), ends[::-1] if direction == "import" else ends, strict=True))
        table |= {"mode": np.array(list(CHAINS.values()))[mode], "distance_km": km[here, there]}
        rows.append(
            pd.DataFrame(table | {"time_h": time_h.ravel(), "cost_per_t": cost_per_t.ravel(), "tonnes": tonnes.ravel()})
        )
    rows = pd.concat(rows)
    tables = {
        "zones.csv": zones,
        "indicators.csv": x.assign(zone=codes),
        "service.csv": rows.drop(columns="tonnes"),
        "flows.csv": rows[["origin", "destination", "mode", "tonnes"]].assign(commodity="steel"),
    }
    files = {name: table.to_csv(index=False) for name, table in tables.items()}
    files |= {"study.toml": FILES["study.toml"] + 'home_country = "IT"\n', "choice.csv": None}
    return write_study(folder, files | {"commodities.csv": "commodity,name,nstr\nsteel,Steel,5\n"})
