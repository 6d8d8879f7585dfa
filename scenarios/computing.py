"""What a worker does with a run."""

from time import perf_counter
from typing import Any

from django.db import transaction

from dss.datasets.matrices import load_matrix, store_matrix
from dss.datasets.versions import core_study
from dss.formats.study.datasets import hash_of
from dss.jobs.locks import database_lock
from dss.jobs.models import Publish
from dss.version import code_version
from models_core.analysis.comparison import compare_with_base
from models_core.choice.models import CHOICE_MODELS
from models_core.monitor import Progress, within
from models_core.pipeline import compute_base, run_scenario
from models_core.results import Base, Outcome, Totals
from models_core.scenario import Scenario
from models_core.study import Study
from scenarios.models import Run, StoredBase
from scenarios.results.summary import summarise


def compute_run(run: Run, progress: Progress) -> Publish:
    started = perf_counter()
    study, scenario = core_study(run.inputs.all()), Scenario.parse(run.definition)
    hashes = dict(run.inputs.values_list("kind", "content_hash"))
    stored, base = _base(run.study_id, study, hashes, within(progress, 0.02, 0.4))
    seconds = {"base": perf_counter() - started}
    result = run_scenario(study, scenario, base, within(progress, 0.4, 0.85))
    progress(0.85, "Comparing with the base")
    comparison = compare_with_base(result)

    def publish() -> dict[str, Any]:
        return {
            "code_version": code_version(),
            "summary": summarise(result, scenario, hashes, seconds),
            "comparison": comparison,
            "base": stored,
            "pc": store_matrix(run.study_id, result.scenario.pc),
            "od": store_matrix(run.study_id, result.scenario.od),
        }

    return publish


def _base(study_id: int, study: Study, hashes: dict[str, str], progress: Progress) -> tuple[StoredBase, Base]:
    """The stored base for these inputs. If there is none, one worker computes it while any others wait."""
    key = hash_of([hashes, study.warnings, code_version()])
    with database_lock(f"base {study_id} {key}", lambda: progress(0, "Waiting for the base")):
        stored = StoredBase.objects.filter(study_id=study_id, key=key).select_related("pc", "od").first()
        if stored is None:
            base = compute_base(study, progress)
            return _store_base(study_id, key, base), base
    choice = CHOICE_MODELS[study.settings.choice_model].from_record(study, stored.choice)
    outcome = Outcome(load_matrix(stored.pc), load_matrix(stored.od), Totals.from_record(stored.totals))
    return stored, Base(choice, outcome, tuple(stored.warnings))


@transaction.atomic
def _store_base(study_id: int, key: str, base: Base) -> StoredBase:
    return StoredBase.objects.create(
        study_id=study_id,
        key=key,
        choice=base.choice.to_record(),
        totals=base.outcome.totals.to_record(),
        warnings=base.warnings,
        pc=store_matrix(study_id, base.outcome.pc),
        od=store_matrix(study_id, base.outcome.od),
    )
