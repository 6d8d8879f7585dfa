"""The chains of a run's flows through logistics centres. The page and REST both come here."""

from dss.datasets.versions import core_study
from scenarios.models import Run
from scenarios.results.sections.consolidation import Section
from scenarios.runs import require_results


def consolidation_of(run: Run) -> Section | None:
    """None for a run with no centres."""
    require_results(run)
    details = (run.comparison or {}).get("details", {}).get("consolidation")
    return Section(core_study(run.inputs.all()), details, None) if details else None
