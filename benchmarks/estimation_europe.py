"""The figures of docs/estimation.md: logits and both gravity stages on ETISplus's flows, with Eurostat's GDP.

python -m benchmarks.estimation_europe REFERENCE_DATA
"""

import gzip
import io
import sys
from itertools import combinations
from pathlib import Path

import pandas as pd
import shapely

from computations.method import Findings, output_table
from computations.methods import method_named
from dss.formats.overlap import overlap_correspondence, shapes_for_codes
from dss.formats.published import published_datasets
from dss.formats.shapes import ShapeOptions, read_shapes
from dss.formats.shapes.geojson import geometry_of
from dss.formats.study.assemble import assemble_study
from dss.formats.study.datasets import Dataset, Datasets, Provenance
from dss.formats.study.folder import read_datasets
from models_core.monitor import no_progress
from models_core.pipeline import compute_base, run_scenario
from models_core.scenario import Scenario

LOGITS = {
    "plain": {},
    "log cost": {"cost_form": "log"},
    "Box-Cox cost": {"cost_form": "box_cox"},
    "constants by country": {"place_constants": "country"},
    "constants by zone": {"place_constants": "zone"},
    "form and constants chosen": {"cost_form": "best", "place_constants": "best", "wrong_signs": "hold"},
}
SIZES = ["origin_gdp", "destination_gdp", "origin_gdp_per_head", "destination_gdp_per_head"]
TOLL = {"kind": "toll", "mode": "road", "per_vehicle_km": 0.35}


def computed(method: str, datasets: Datasets, **options: object) -> Findings:
    chosen = method_named(method)
    return chosen.compute(datasets, chosen.options.parse(options), no_progress)


def with_eurostat(datasets: Datasets, reference: Path) -> dict[str, Dataset]:
    """Adds GDP and population in 2010, recoded by overlapping shapes, and which countries' zones touch."""
    text = gzip.decompress((reference / "data/eurostat/nama_10r_2gdp.tsv.gz").read_bytes()).decode()
    year = pd.read_csv(io.StringIO(text), sep="\t", index_col=0, dtype=str)["2010 "]
    year = pd.to_numeric(year.str.split().str[0], errors="coerce")
    gdp, per_head = (
        year.filter(regex=f"^{unit},").rename(lambda key: key.partition(",")[2]) for unit in ("MIO_EUR", "EUR_HAB")
    )
    files = [reference / f"data/zones/nuts2_20M_{version}.json" for version in (2021, 2006)]
    regions = shapes_for_codes(
        list(gdp.index), [read_shapes(file, file.name, ShapeOptions()).geojson for file in files]
    )
    recoding = overlap_correspondence(regions, datasets["shapes"].content).correspondence
    sizes = pd.DataFrame({"gdp": gdp, "population": 1e6 * gdp / per_head}).loc[list(recoding.source_codes)]
    indicators = recoding.recode(sizes.rename_axis("zone").reset_index(), ["zone"], list(sizes))

    country = datasets["zones"].content.set_index("zone")["country"]
    shapes = pd.Series(
        {each["properties"]["zone"]: geometry_of(each["geometry"]) for each in datasets["shapes"].content["features"]}
    )
    lands = {code: shapely.GeometryCollection(list(own)) for code, own in shapes.groupby(country)}
    borders = [pair for pair in combinations(lands, 2) if shapely.dwithin(lands[pair[0]], lands[pair[1]], 0.01)]
    ties = pd.DataFrame(borders, columns=["country", "partner"]).assign(neighbours=1.0)
    added = {"indicators": indicators, "country_pairs": ties}
    return {**datasets} | {
        kind: output_table(kind, frame, datasets, Provenance(status="derived")) for kind, frame in added.items()
    }


def toll_on_road(datasets: Datasets) -> str:
    study = assemble_study(datasets)
    summary = run_scenario(study, Scenario.parse({"changes": [TOLL]}), compute_base(study)).summary()
    choice, whole = (
        summary[case]["tonne_km"]["road"] / summary["base"]["tonne_km"]["road"] - 1
        for case in ("choice_only", "scenario")
    )
    return f"road tonne-km {choice:+.1%} by choice, {whole:+.1%} in all"


def main(reference: Path) -> None:
    datasets = with_eurostat(read_datasets(reference / "studies" / "etis-europe"), reference)
    stages = computed("two_stage_gravity", datasets)
    own = stages.outputs["gravity"].content.set_index("commodity")[[*SIZES, "logsum"]]
    paper = published_datasets()["gravity"].content.set_index("nstr")[own.columns]
    print(
        own.join(paper.add_suffix(" (paper)")).round(3).to_string(),
        *stages.warnings,
        stages.report["summary"],
        sep="\n",
    )
    print("Rows:", [model["rows_used"] for model in stages.report["models"]])
    print(f"Toll, published gammas: {toll_on_road(datasets)}")
    print(f"Toll, own gammas: {toll_on_road(datasets | dict(stages.outputs))}")
    variables = ["logsum", "distance_splines", "same_country"]
    within = computed("gravity_estimation", datasets, estimator="fixed_effects", effects="both", variables=variables)
    print(f"Toll, own gammas given effects and distance: {toll_on_road(datasets | dict(within.outputs))}")
    for name, options in LOGITS.items():
        findings = computed("logit_estimation", datasets, **options)
        print(f"{name}: {findings.headline} ({len(findings.report['models'])} commodities)", flush=True)
    print(*(model["specification"] for model in findings.report["models"]), *findings.warnings, sep="\n")
    datasets |= findings.outputs
    datasets |= computed("two_stage_gravity", datasets).outputs
    gammas = datasets["gravity"].content["logsum"].round(2).tolist()
    print(f"Toll, that logit and its gammas {gammas}: {toll_on_road(datasets)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
