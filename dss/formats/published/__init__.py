"""The published parameter sets that a study gets unless it brings its own."""

import tomllib
from functools import cache
from pathlib import Path

from dss.formats.reading import read_table
from dss.formats.study.checks import check_dataset
from dss.formats.study.datasets import Dataset, Provenance

FOLDER = Path(__file__).parent


@cache
def published_datasets() -> dict[str, Dataset]:
    provenances = tomllib.loads("\n".join(file.read_text(encoding="utf-8") for file in sorted(FOLDER.glob("*.toml"))))
    return {
        kind: check_dataset(kind, read_table(FOLDER / f"{kind}.csv", f"published {kind}"), {}, Provenance(**provenance))
        for kind, provenance in provenances.items()
    }
