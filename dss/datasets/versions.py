"""Datasets into and out of the database. A stored version is never changed."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max, QuerySet

from dss.datasets.matrices import load_matrix, store_matrix
from dss.datasets.models import DatasetVersion
from dss.formats.study.assemble import assemble_study
from dss.formats.study.datasets import Dataset, Provenance, table_from_bytes, table_to_bytes
from dss.formats.study.kinds import DATASET_TITLES
from dss.zoning.models import Study
from dss.zoning.services import lock
from models_core import study as core
from models_core.analysis.comparison import tonnes_by_zone
from models_core.matrix import Matrix

CONTENT_FIELDS = ("table", "document", "totals")


@transaction.atomic
def store_version(study: Study, kind: str, dataset: Dataset, user: User | None) -> DatasetVersion:
    """Make `dataset` the study's current one of its kind. Earlier versions stay."""
    lock(study)
    earlier = study.datasets.filter(kind=kind)
    earlier.filter(is_current=True).update(is_current=False)
    return study.datasets.create(
        kind=kind,
        version=earlier.aggregate(latest=Max("version", default=0))["latest"] + 1,
        content_hash=dataset.content_hash,
        file_name=dataset.file_name,
        notes=dataset.notes,
        warnings=dataset.warnings,
        created_by=user,
        **dataset.provenance.to_record(),
        **_content_fields(study, dataset.content),
    )


def load_version(version: DatasetVersion) -> Dataset:
    content: Any
    if version.matrix is not None:
        content = load_matrix(version.matrix)
    else:
        content = version.document if version.table is None else table_from_bytes(version.table)
    return Dataset(content, provenance_of(version), version.file_name, tuple(version.notes), tuple(version.warnings))


def provenance_of(version: DatasetVersion) -> Provenance:
    return Provenance.parse({"source": version.source, "licence": version.licence, "status": version.status or None})


def current_versions(study: Study) -> QuerySet[DatasetVersion]:
    return study.datasets.filter(is_current=True)


def in_order(versions: Iterable[DatasetVersion]) -> list[DatasetVersion]:
    return sorted(versions, key=lambda version: list(DATASET_TITLES).index(version.kind))


def core_study(versions: QuerySet[DatasetVersion]) -> core.Study:
    """The study that these versions make. It is cheap: matrices are read only when a block is used."""
    needed = versions.exclude(kind="shapes").select_related("matrix").defer("totals")
    return assemble_study({version.kind: load_version(version) for version in needed})


def shapes_in(versions: QuerySet[DatasetVersion]) -> dict[str, Any] | None:
    return versions.filter(kind="shapes").values_list("document", flat=True).first()


def _content_fields(study: Study, content: Any) -> dict[str, Any]:
    if isinstance(content, pd.DataFrame):
        return {"table": table_to_bytes(content), "row_count": len(content)}
    if not isinstance(content, Matrix):
        return {"document": content, "row_count": len(content["features"]) if "features" in content else None}
    return {
        "matrix": store_matrix(study.pk, content),
        "row_count": sum(int(content.is_present(block.values).sum()) for block in content.blocks),
        "totals": _flow_totals(content) if "tonnes" in content.measures else {},
    }


def _flow_totals(flows: Matrix) -> dict[str, Any]:
    by_mode = [block.values[0].sum(axis=1) for block in flows.blocks]
    return {
        "tonnes": float(sum(tonnes.sum() for tonnes in by_mode)),
        "by_mode": {mode: float(sum(tonnes[at] for tonnes in by_mode)) for at, mode in enumerate(flows.modes)},
        "by_zone": dict(zip(flows.zones, tonnes_by_zone(flows).sum(axis=0).tolist(), strict=True)),
    }
