"""A European truck toll from files and on a worker, beside a pandas script that only reads and writes the flows.

python -m benchmarks.toll STUDY
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import FREIGHTCAST, fresh_home, measure, running_site

TOLL = {"changes": [{"kind": "toll", "mode": "road", "per_vehicle_km": 0.35}]}
PEER = """
import pathlib, sys, pandas
study, out = map(pathlib.Path, sys.argv[1:])
flows, service = (pandas.read_csv(next(study.glob(name + ".csv*"))) for name in ("flows", "service"))
od = flows.merge(service)[flows.columns].assign(tonnes=lambda od: od.tonnes / 3)
od.to_csv(out / "od.csv", index=False)
od.groupby(["origin", "destination", "commodity"]).tonnes.sum().to_csv(out / "pc.csv")
"""


def main(study: Path) -> None:
    with tempfile.TemporaryDirectory() as out:
        scenario = Path(out, "toll.json")
        scenario.write_text(json.dumps(TOLL))
        peer = measure([sys.executable, "-c", PEER, study, out], repeats=3)
        ours = measure([*FREIGHTCAST, "run", study, "--scenario", scenario, "--out", out], repeats=3)
    print(f"pandas, reading and writing only: {peer.seconds:.2f} s, {peer.peak_gb:.2f} GB")
    ratios = f"{ours.seconds / peer.seconds:.1f} and {ours.peak_gb / peer.peak_gb:.1f} times the peer"
    print(f"from files: {ours.seconds:.2f} s, {ours.peak_gb:.2f} GB ({ratios})")

    with fresh_home() as environment, running_site(environment) as site:
        slug = site.command("load", study)
        first, *later = (site.run_s(slug, TOLL) for _ in range(5))
    print(f"on a worker, with the base: {first:.2f} s")
    print(f"with it stored, slowest of four: {max(later):.2f} s ({max(later) / peer.seconds:.1f} times the peer)")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
