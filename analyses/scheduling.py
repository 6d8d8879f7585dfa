"""Which of an analysis's jobs come next. Every step is taken under a lock on the analysis's row."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Count
from django.db.models.functions import Now

from analyses.kind import Case
from analyses.models import PLANNED, Analysis, Task
from dss.jobs import lifecycle
from dss.jobs.models import ACTIVE, Status

# Enough to keep the workers busy, and few enough that someone else's run need not wait for a whole analysis.
QUEUED_AT_ONCE = 8


def locked(analysis_id: int) -> Analysis | None:
    """None if it has ended, or is gone."""
    rows = Analysis.objects.select_for_update(no_key=True).filter(pk=analysis_id, status__in=ACTIVE)
    return rows.only("progress").first()


def add_cases(analysis: Analysis, cases: Sequence[Case]) -> None:
    numbered = enumerate(cases, start=analysis.tasks.count() + 1)
    Task.objects.bulk_create(
        Task(analysis=analysis, number=number, label=case.label, spec=case.spec) for number, case in numbered
    )


def end(analysis: Analysis, status: Status, **fields: Any) -> None:
    Analysis.objects.filter(pk=analysis.pk).update(status=status, step="", finished_at=Now(), **fields)


def advance_all() -> None:
    for analysis_id in Analysis.objects.filter(status__in=ACTIVE).order_by("pk").values_list("pk", flat=True):
        advance(analysis_id)


@transaction.atomic
def advance(analysis_id: int) -> None:
    """Fill the queue with cases; when all have ended, queue one review. It is safe to call at any time."""
    if (analysis := locked(analysis_id)) is None:
        return
    last = analysis.tasks.values("number", "status", "error", "spec").last()
    assert last is not None
    if last["spec"] is None:
        if last["status"] == Status.FAILED:
            end(analysis, Status.FAILED, error=last["error"])
        return
    counts = Counter(dict(analysis.tasks.filter(spec__isnull=False).values_list("status").annotate(Count("pk"))))
    ended, total = counts[Status.SUCCEEDED] + counts[Status.FAILED], counts.total()
    if ended == total:
        analysis.tasks.create(number=last["number"] + 1, label="Review")
    for task in analysis.tasks.filter(status=PLANNED).only("pk")[: max(0, QUEUED_AT_ONCE - counts[Status.QUEUED])]:
        Task.objects.filter(pk=task.pk).update(status=Status.QUEUED, heard_at=Now())
        lifecycle.enqueue(task)
    if ended or counts[Status.RUNNING]:
        failed = f", of which {counts[Status.FAILED]:,} failed" if counts[Status.FAILED] else ""
        Analysis.objects.filter(pk=analysis_id).update(
            status=Status.RUNNING, progress=ended / (total + 1), step=f"{ended:,} of {total:,} cases done{failed}"
        )
