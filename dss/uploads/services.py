"""The life of an upload. Pages and REST both come here."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from dss.formats.study.datasets import Provenance
from dss.formats.study.intake.plan import Plan
from dss.jobs import lifecycle
from dss.jobs.models import ACTIVE
from dss.uploads.files import keep_file
from dss.uploads.models import StoredFile, StudyUpload, Upload, UploadJob
from dss.web.errors import ConflictError
from dss.zoning.models import Study

KEPT_FOR = timedelta(days=7)


@transaction.atomic
def start_upload(study: Study, file: "UploadedFile[Any]", plan: Plan, user: User) -> Upload:
    """Keep the file, and have a worker check it. Nothing in the study changes yet."""
    upload = study.uploads.create(file=keep_file(file, study), file_name=file.name or "upload", plan=plan.to_record())
    lifecycle.enqueue(UploadJob.objects.create(upload=upload, created_by=user))
    return upload


@transaction.atomic
def check_upload(upload: Upload, plan: Plan, user: User) -> Upload:
    """Check it again, with another plan. Work that is under way is dropped."""
    upload = _locked(upload)
    upload.plan = plan.to_record()
    upload.save()
    return _restart(upload, created_by=user)


@transaction.atomic
def store_upload(upload: Upload, provenance: Provenance, user: User, fingerprint: str | None = None) -> Upload:
    """Have a worker store what the check showed. `fingerprint` names the check that the user saw."""
    upload = _locked(upload)
    job = upload.job
    if job.is_active:
        raise ConflictError("The upload is being read. Wait for its check.")
    if not job.fingerprint:
        raise ConflictError("The upload has not passed its check, so it cannot be stored.")
    if fingerprint not in (None, job.fingerprint):
        raise ConflictError("Someone has changed this upload since you saw its check. Look at it again.")
    return _restart(upload, created_by=user, provenance=provenance.to_record(), accepted=job.fingerprint, plan=job.plan)


def cancel_job(job: UploadJob | StudyUpload) -> None:
    if not lifecycle.cancel(job):
        raise ConflictError(f"It cannot be cancelled: its status is already {job.status}.")


@transaction.atomic
def discard_upload(upload: Upload | StudyUpload) -> None:
    """Whatever was stored from it stays."""
    file = StoredFile.objects.filter(pk=upload.file_id or 0)
    upload.delete()
    file.delete()


@transaction.atomic
def start_study_upload(file: "UploadedFile[Any]", owner: User) -> StudyUpload:
    job = owner.study_uploads.create(file=keep_file(file, None), file_name=file.name or "study.zip")
    lifecycle.enqueue(job)
    return job


def discard_abandoned() -> None:
    """Drop the uploads that nobody has touched for a while, with their files."""
    since = timezone.now() - KEPT_FOR
    for upload in Upload.objects.filter(job__created_at__lt=since).exclude(job__status__in=ACTIVE):
        discard_upload(upload)
    for job in StudyUpload.objects.filter(created_at__lt=since).exclude(status__in=ACTIVE):
        discard_upload(job)


def _locked(upload: Upload) -> Upload:
    found = Upload.objects.select_for_update().filter(pk=upload.pk).first()
    if found is None or found.file_id is None:
        raise ConflictError("This upload has already been stored or discarded.")
    return found


def _restart(upload: Upload, **fields: Any) -> Upload:
    """A new job, since a worker that still has the old one stops when its row is gone."""
    # With the preview, the page can still show the user's choices if this job is cancelled or fails.
    preview = upload.job.preview
    upload.job.delete()
    upload.job = UploadJob.objects.create(upload=upload, preview=preview, **fields)
    lifecycle.enqueue(upload.job)
    return upload
