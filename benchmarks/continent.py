"""The pipeline on 1,500 zones x 10 commodities x 12 chains, every cell filled, beside a bare softmax of as many.

python -m benchmarks.continent [ZONES]
"""

import resource
import sys
from time import perf_counter

import numpy as np
from scipy.special import softmax

from models_core.choice.coefficients import TERMS, ChoiceCoefficients
from models_core.matrix import Block, LazyBlocks, Matrix
from models_core.parameters import Settings
from models_core.pipeline import compute_base, run_scenario
from models_core.scenario import Scenario
from models_core.study import GravityCoefficients, Study
from models_core.supply.service import SERVICE_MEASURES
from models_core.zones import Zones

COMMODITIES = tuple("0123456789")
CHAINS = ("road", *(f"chain {number}" for number in range(2, 13)))


def invented_study(count: int) -> Study:
    random, codes, pairs = np.random.default_rng(1), tuple(map(str, range(count))), np.arange(count**2)
    countries = tuple(f"C{number % 40}" for number in range(count))
    levels = random.uniform(0.5, 1.5, (3, len(CHAINS), len(pairs))) * np.array([800, 20, 60])[:, None, None]
    tonnes = LazyBlocks(
        len(COMMODITIES), lambda seed: Block(pairs, np.random.default_rng(seed).random((1, 1, count**2)))
    )
    terms = np.zeros((len(TERMS), len(COMMODITIES), len(CHAINS)))
    terms[1:3] = -0.03
    return Study(
        settings=Settings(format=1, name="Invented", base_year=2020),
        zones=Zones(codes, codes, countries, ("",) * count, np.zeros(count), np.zeros(count)),
        commodities=COMMODITIES,
        commodity_names=COMMODITIES,
        load_types=("general_cargo",) * len(COMMODITIES),
        chains=CHAINS,
        flows=Matrix(codes, COMMODITIES, (), ("tonnes",), tonnes),
        service=Matrix(codes, (), CHAINS, SERVICE_MEASURES, [Block(pairs, levels)], np.nan),
        choice=ChoiceCoefficients(terms),
        gravity=dict.fromkeys(COMMODITIES, GravityCoefficients(1, 1, 0, 0, 0.2, None, {}, False)),
    )


def main(count: int) -> None:
    study, toll = invented_study(count), {"kind": "toll", "mode": "road", "per_vehicle_km": 0.35}
    assert study.service is not None
    started = perf_counter()
    for _ in COMMODITIES:
        softmax(-0.03 * study.service.block(0).values[2], axis=0)
    peer_s, started = perf_counter() - started, perf_counter()
    base = compute_base(study)
    base_s, started = perf_counter() - started, perf_counter()
    run_scenario(study, Scenario.parse({"changes": [toll]}), base)
    scenario_s = perf_counter() - started
    print(f"softmax: {peer_s:.1f} s")
    for name, seconds in (("base", base_s), ("toll", scenario_s)):
        print(f"{name}: {seconds:.1f} s ({seconds / peer_s:.0f} times as long)")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1500)
