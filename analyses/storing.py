"""A conclusion into and out of the database. It is one document, but for elasticities, which are rows."""

from dataclasses import replace

from analyses import steps
from analyses.kind import Conclusion, Json
from analyses.models import Analysis, Elasticity
from dss.web.errors import ConflictError

ELASTICITIES = "elasticities"


def store_conclusion(analysis: Analysis, conclusion: Conclusion) -> Json:
    """Stores the rows, and returns the document."""
    record = steps.to_record(conclusion)
    for table in record["tables"]:
        if table["name"] == ELASTICITIES:
            names = [column["name"] for column in table["columns"]]
            rows = (Elasticity(analysis=analysis, **dict(zip(names, row, strict=True))) for row in table["rows"])
            Elasticity.objects.bulk_create(rows, batch_size=2000)
            table["rows"] = []
    return record


def load_conclusion(analysis: Analysis, with_elasticities: bool = True) -> Conclusion:
    if analysis.conclusion is None:
        raise ConflictError(f"The analysis has no results: its status is {analysis.status}.")
    conclusion = steps.from_record(analysis.conclusion)
    tables = [
        replace(table, rows=list(analysis.elasticities.values_list(*(column.name for column in table.columns))))
        if table.name == ELASTICITIES and with_elasticities
        else table
        for table in conclusion.tables
    ]
    return replace(conclusion, tables=tables)
