"""A run's results page, from the request to its last byte, beside the same server's lightest page.

python -m benchmarks.results_page [italy] [large]

The large study has 1,500 zones with shapes, 10 commodities and 12 modes. Each zone trades with only 8 others, so that
it loads quickly: the page reads no matrix, and its cost depends on the labels alone.
"""

import json
import statistics
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Site, fresh_home, running_site

TARGETS_S = {"italy": 0.5, "large": 1.0}
COMMODITIES = tuple("0123456789")
CHAINS = ("road", *(f"mode {number}" for number in range(2, 13)))
COLUMNS, ROWS, PARTNERS, VERTICES, VIEWS = 50, 30, 8, 60, 9
TOLL = {"changes": [{"kind": "toll", "mode": "road", "per_vehicle_km": 0.35}]}


def write_large_study(folder: Path) -> Path:
    random, count = np.random.default_rng(1), COLUMNS * ROWS
    lat, lon = np.array(np.divmod(np.arange(count), COLUMNS)) * 0.6 + [[38], [0]]
    codes = np.array([f"Z{number}" for number in range(count)])
    origins = np.repeat(np.arange(count), PARTNERS)
    destinations = (origins + 1 + 97 * np.tile(np.arange(PARTNERS), count)) % count
    pairs = pd.DataFrame({"origin": codes[origins], "destination": codes[destinations]})
    commodities, modes = pd.DataFrame({"commodity": COMMODITIES}), pd.DataFrame({"mode": CHAINS})
    flows, service = pairs.merge(commodities, how="cross"), pairs.merge(modes, how="cross")
    levels = random.uniform(0.5, 1.5, (3, len(service))) * [[800], [20], [60]]
    countries = np.resize(["IT", "DE", "FR", "ES", "PL"], count)
    tables = {
        "zones": pd.DataFrame({"zone": codes, "name": codes, "country": countries, "lon": lon, "lat": lat}),
        "commodities": commodities.assign(name=COMMODITIES, nstr=COMMODITIES),
        "flows": flows.assign(tonnes=random.uniform(1, 1000, len(flows))),
        "service": service.assign(distance_km=levels[0], time_h=levels[1], cost_per_t=levels[2]),
        "choice": commodities.merge(modes, how="cross").assign(constant=0, cost=-0.03, time=-0.03),
    }
    folder.mkdir()
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    turns = np.exp(2j * np.pi * np.arange(VERTICES) / VERTICES)
    features = []
    for code, centre in zip(codes, lon + 1j * lat, strict=True):
        ring = [[point.real, point.imag] for point in (centre + turns * random.uniform(0.25, 0.3, VERTICES)).tolist()]
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        features.append({"type": "Feature", "properties": {"zone": code}, "geometry": geometry})
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "study.toml").write_text('format = 1\nname = "Large"\nbase_year = 2020\n')
    return folder


def show(site: Site, slug: str) -> None:
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())

    def view_s(address: str) -> float:
        started = time.perf_counter()
        with browser.open(address) as response:
            response.read()
            assert "sign-in" not in response.url
        return time.perf_counter() - started

    view_s(site.link)
    site.run_s(slug, TOLL)
    address = f"{site.url}/runs/{site.api('runs/')['results'][0]['id']}/"
    first, *later = (view_s(address) for _ in range(1 + VIEWS))
    lightest = statistics.median(view_s(f"{site.url}/account/") for _ in range(VIEWS))
    usual, target_s = statistics.median(later), TARGETS_S[slug]
    verdict = f"{'within' if max(first, usual) < target_s else 'OVER'} {target_s} s"
    print(f"{slug}: first view {first:.2f} s, later ones {usual:.2f} s ({verdict}); lightest page {lightest:.3f} s")


def main(slugs: list[str]) -> None:
    with fresh_home() as environment, running_site(environment) as site, tempfile.TemporaryDirectory() as scratch:
        for slug in slugs:
            if slug == "large":
                site.command("load", write_large_study(Path(scratch, slug)))
            show(site, slug)


if __name__ == "__main__":
    main(sys.argv[1:] or list(TARGETS_S))
