"""Seeded studies with every built-in chain: a mainland, an island reached by ferry, and a zone with no road near."""

from itertools import product
from math import acos, cos, radians, sin
from pathlib import Path

import numpy as np
import pandas as pd

import dss.formats.published
from tests.studies import write_study

CHAINS, COSTS, VEHICLES = (
    pd.read_csv(Path(dss.formats.published.__file__).with_name(f"{name}.csv"), keep_default_na=False)
    for name in ("chains", "costs", "vehicles")
)
LOADS = {"food": "general_cargo", "ore": "dry_bulk"}
TOLLS = {("IT", "road"): 0.1, ("AT", "road"): 0.5, ("AT", "rail"): 3.0}
MAINLAND, ISLAND, OVERSEAS = (5, 15, 44, 50), (8, 10, 39, 41), (20, 21, 30, 31)


def straight_km(one, other):
    (x, y), (u, v) = (map(radians, point) for point in (one, other))
    return 0.0 if one == other else 6371.0088 * acos(min(1, sin(y) * sin(v) + cos(y) * cos(v) * cos(x - u)))


def random_tables(seed):
    """Lists of rows. Lengths are random, so that no two routes tie."""
    rng, nodes, links = np.random.default_rng(seed), {}, []

    def somewhere(box):
        return rng.uniform(*box[:2]), rng.uniform(*box[2:])

    def near(point):
        return tuple(point + rng.uniform(-0.2, 0.2, 2))

    def country(point):
        return ("IT", "AT", "DE")[np.searchsorted([46, 47.5], point[1])]

    def link(mode, start, end, kind=""):
        km, pace = straight_km(nodes[start], nodes[end]) * rng.uniform(1, 1.5), rng.integers(3)
        links.append(
            {"link": f"L{len(links)}", "mode": mode, "from_node": start, "to_node": end, "length_km": km, "kind": kind}
            | {"speed_kmh": rng.uniform(20, 90) if pace == 1 else None, "time_h": km / 40 if pace == 2 else None}
            | {"oneway": int(rng.random() < 0.15), "toll_per_vehicle": 30.0 * (rng.random() < 0.1)}
            | {"country": "" if kind or mode in ("sea", "roro") else country(nodes[start])}
        )

    def mesh(mode, points):
        codes = [f"N{len(nodes) + at}" for at in range(len(points))]
        nodes.update(zip(codes, points, strict=True))
        for at, code in enumerate(codes):
            for other in sorted(codes[:at], key=lambda other: straight_km(nodes[code], nodes[other]))[:2]:
                link(mode, *rng.permutation([code, other]).tolist())
        return codes

    mainland, island = (mesh("road", [somewhere(box) for _ in range(n)]) for box, n in ((MAINLAND, 22), (ISLAND, 4)))
    link("road", mainland[0], island[0], "ferry")
    centres = [*(near(nodes[code]) for code in [*mainland[:5], island[1]]), somewhere(OVERSEAS)]
    zones = [
        {"zone": f"Z{at}", "name": "", "country": country(p), "lon": p[0], "lat": p[1]} for at, p in enumerate(centres)
    ]

    sites = [*(near(nodes[code]) for code in [*mainland[2:14], *island[2:]]), near(centres[-1]), somewhere(OVERSEAS)]
    terminals = []
    for mode, share in {"rail": 0.7, "waterway": 0.6, "roro": 0.3, "sea": 0.35, "air": 0.2}.items():
        at_sea = mode in ("roro", "sea", "air")
        served = [at for at in range(len(sites)) if rng.random() < (share if at < 12 else 0.7 * at_sea)]
        terminals += [{"terminal": f"T{at}", "mode": mode, "lon": sites[at][0], "lat": sites[at][1]} for at in served]
        if mode != "air":
            codes = mesh(mode, [near(sites[at]) for at in served if rng.random() < 0.9])
            if mode == "rail":
                link(mode, *codes[-2:], "ferry")
    pairs = product([zone["zone"] for zone in zones], repeat=2)
    return {
        "zones": zones,
        "nodes": [{"node": code, "lon": lon, "lat": lat} for code, (lon, lat) in nodes.items()],
        "links": links,
        "terminals": terminals,
        "commodities": [{"commodity": code, "name": code, "load_type": load} for code, load in LOADS.items()],
        "tolls": [{"country": where, "mode": mode, "per_vehicle_km": toll} for (where, mode), toll in TOLLS.items()],
        "flows": [
            {"origin": origin, "destination": destination, "commodity": commodity, "tonnes": rng.uniform(1, 100)}
            for (origin, destination), commodity in product(pairs, LOADS)
        ],
        "choice": [
            {"commodity": commodity, "mode": chain, "constant": 0, "cost": -0.02, "time": 0}
            for commodity, chain in product(LOADS, CHAINS["chain"])
        ],
    }


def write_tables(folder, tables, nearest_terminals=2):
    files = {f"{name}.csv": pd.DataFrame(rows).to_csv(index=False) for name, rows in tables.items()}
    settings = f'format = 1\nname = "Random"\nbase_year = 2020\nnearest_terminals = {nearest_terminals}\n'
    return write_study(folder, files | {"service.csv": None, "study.toml": settings})
