"""The coefficients of the consignment logit and the trade logit, fitted to the study as it stands."""

from pathlib import Path

import pandas as pd

from computations.methods import method_named
from dss.formats.published import published_datasets
from dss.formats.study.folder import read_datasets
from models_core.monitor import no_progress

from .economy import rounded
from .sources import Archives

STEPS = (
    ("consignment_correction", {"fit": "rail_only"}),
    ("trade_logit", {"choice_model": "logit"}),
    ("trade_logit", {"choice_model": "consignment"}),
)


def input_output_tables(archives: Archives, folder: Path) -> dict[str, pd.DataFrame]:
    datasets, tables = {**read_datasets(folder), "consignment_logit": published_datasets()["consignment_logit"]}, {}
    for name, options in STEPS:
        method = method_named(name)
        found = method.compute(datasets, method.options.parse(options), no_progress)
        print(found.headline)
        datasets |= found.outputs
        tables |= {kind: rounded(dataset.to_frame()) for kind, dataset in found.outputs.items()}
    return tables
