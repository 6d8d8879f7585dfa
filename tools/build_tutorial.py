"""Write the tables and shapes of the built-in tutorial study. Every figure in it is invented."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

FOLDER = Path(__file__).parent.parent / "dss" / "examples" / "tutorial"

# ISO 3166 leaves the codes XA to XZ to users, so no real country is meant.
ZONES = pd.DataFrame(
    [
        ("XA1", "Harbour Coast", "XA", -29.6, 46.9, 95_000, 2_400_000),
        ("XA2", "Capital", "XA", -26.9, 47.6, 160_000, 3_600_000),
        ("XA3", "Southern Plain", "XA", -27.7, 45.3, 48_000, 1_700_000),
        ("XB1", "River Valley", "XB", -24.2, 46.5, 110_000, 3_100_000),
        ("XB2", "Northern Forest", "XB", -23.3, 48.4, 30_000, 1_000_000),
        ("XB3", "Steel Hills", "XB", -21.5, 46.9, 70_000, 2_300_000),
        ("XC1", "Lakeland", "XC", -23.6, 44.4, 36_000, 1_900_000),
        ("XC2", "Far Cape", "XC", -20.7, 44.6, 22_000, 1_300_000),
    ],
    columns=["zone", "name", "country", "lon", "lat", "gdp", "population"],
)
COAST = [
    (-30.9, 46.2), (-30.4, 47.6), (-28.9, 47.9), (-27.6, 48.7), (-25.6, 48.4), (-24.1, 49.4), (-22.1, 49.1),
    (-21.6, 48.1), (-20.1, 47.3), (-20.6, 45.9), (-19.3, 44.9), (-19.9, 43.6), (-21.9, 43.9), (-23.7, 43.3),
    (-25.3, 44.2), (-26.5, 44.7), (-28.2, 44.2), (-29.3, 45.0), (-29.4, 45.8),
]  # fmt: skip
SERVED = {"road": set(ZONES.zone), "rail": set(ZONES.zone) - {"XC2"}, "waterway": {"XA1", "XA2", "XB1", "XB3"}}
# Detour over the straight line, km/h, hours at the ends, cost per tonne-km, cost per tonne at the ends.
MODES = {"road": (1.25, 65, 1, 0.085, 4), "rail": (1.3, 40, 14, 0.035, 14), "waterway": (1.5, 10, 20, 0.015, 10)}
# Name, NST/R chapter, size, cost and time coefficients, and the constants of rail and waterway.
COMMODITIES = {
    "food": ("Food", 1, 1.0, -0.04, -0.05, -1.3, -0.6),
    "minerals": ("Building materials", 6, 1.6, -0.06, -0.01, -0.9, -0.9),
    "machinery": ("Machinery", 9, 0.7, -0.03, -0.06, -0.7, -0.8),
}


def tables() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(1)
    service, flows, choice = [], [], []
    for code, (_, _, _, cost, time, *constants) in COMMODITIES.items():
        choice += [(code, mode, constant, cost, time) for mode, constant in zip(MODES, [0, *constants], strict=True)]
    for a, b in permutations(ZONES.itertuples(), 2):
        straight_km = 111 * np.hypot((a.lon - b.lon) * np.cos(np.radians(46.5)), a.lat - b.lat)
        levels = {}
        for mode, (detour, speed, waiting, per_km, handling) in MODES.items():
            if {a.zone, b.zone} <= SERVED[mode]:
                km = round(straight_km * detour)
                levels[mode] = (km, round(waiting + km / speed, 1), round(handling + km * per_km, 2))
                service.append((a.zone, b.zone, mode, *levels[mode]))
        for code, (_, _, size, *_) in COMMODITIES.items():
            total = size * 0.04 * a.gdp * b.gdp / straight_km * (2 if a.country == b.country else 1)
            pull = {
                mode: np.exp(constant + time * levels[mode][1] + cost * levels[mode][2] + random.normal(0, 0.3))
                for commodity, mode, constant, cost, time in choice
                if commodity == code and mode in levels
            }
            flows += [
                (a.zone, b.zone, code, m, int(round(total * p / sum(pull.values()), -2))) for m, p in pull.items()
            ]
    commodities = [(code, name, nstr) for code, (name, nstr, *_) in COMMODITIES.items()]
    return {
        "zones": ZONES[["zone", "name", "country", "lon", "lat"]],
        "indicators": ZONES[["zone", "gdp", "population"]],
        "commodities": pd.DataFrame(commodities, columns=["commodity", "name", "nstr"]),
        "service": pd.DataFrame(
            service, columns=["origin", "destination", "mode", "distance_km", "time_h", "cost_per_t"]
        ),
        "flows": pd.DataFrame(flows, columns=["origin", "destination", "commodity", "mode", "tonnes"]),
        "choice": pd.DataFrame(choice, columns=["commodity", "mode", "constant", "cost", "time"]),
        "tolls": pd.DataFrame({"country": ["XA", "XB", "XC"], "mode": "road", "per_vehicle_km": [0.1, 0.15, 0]}),
        "memberships": pd.DataFrame({"country": ["XA", "XB"], "group": "eu_efta"}),
    }


def shapes() -> dict[str, object]:
    island = shapely.Polygon(COAST)
    cells = shapely.voronoi_polygons(shapely.multipoints(ZONES[["lon", "lat"]]), extend_to=island, ordered=True)
    outlines = [shapely.transform(cell & island, lambda points: points.round(3)) for cell in cells.geoms]
    features = [
        {"type": "Feature", "properties": {"zone": zone}, "geometry": outline.__geo_interface__}
        for zone, outline in zip(ZONES.zone, outlines, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


if __name__ == "__main__":
    for name, table in tables().items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")
    (FOLDER / "zones.geojson").write_text(json.dumps(shapes()) + "\n")
