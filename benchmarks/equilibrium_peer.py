"""gegravity's side of benchmarks.equilibrium, which starts it in gegravity's own environment: FOLDER SIGMA."""

import sys
import time
from pathlib import Path
from typing import Any

import gegravity
import pandas as pd


def main(folder: Path, sigma: float) -> None:
    pairs, coefficients = (pd.read_csv(folder / f"{name}.csv") for name in ("pairs", "coefficients"))
    module, solving = sys.modules[gegravity.OneSectorGE.__module__], []
    root = module.root

    def timed_root(*arguments: Any, **options: Any) -> Any:
        began = time.perf_counter()
        solution = root(*arguments, **options)
        solving.append(time.perf_counter() - began)
        return solution

    module.root = timed_root
    started = time.perf_counter()
    model = gegravity.OneSectorGE(
        gegravity.BaselineData(pairs, trade_var_name="trade", expend_var_name="E", output_var_name="Y"),
        year="2020",
        reference_importer=pairs["importer"].max(),
        sigma=sigma,
        cost_variables=coefficients["name"].tolist(),
        cost_coeff_values=gegravity.CostCoeffs(coefficients, "name", "coefficient"),
        quiet=True,
    )
    # Its solver needs to be told the size of the outward resistances.
    model.build_baseline(omr_rescale=100, mr_max_iter=20_000)
    model.define_experiment(model.baseline_data.assign(agreement=model.baseline_data["signed"]))
    model.simulate(ge_max_iter=20_000)
    seconds = time.perf_counter() - started
    labels = model.labels
    names = {labels.factory_price_change: "price", labels.imr_change: "inward", labels.gdp_change: "real_income"}
    results = model.country_results[list(names)].rename(columns=names)
    results.assign(seconds=seconds, solving_s=sum(solving)).to_csv(folder / "results.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
