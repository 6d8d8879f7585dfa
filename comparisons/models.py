from django.contrib.auth.models import User
from django.db import models

from dss.datasets.models import DatasetVersion
from dss.jobs.models import Job, Publish
from dss.zoning.models import Study
from models_core.monitor import Progress


class Comparison(Job):
    """`results` holds all that it shows, so it outlives its runs, and names them by id alone."""

    study = models.ForeignKey(Study, on_delete=models.CASCADE, related_name="comparisons")
    name = models.CharField(max_length=200)
    runs = models.JSONField(help_text="Their ids, the reference first if it is a run.")
    reference = models.PositiveBigIntegerField(null=True, help_text="The id of a run; null for the runs' base.")
    shapes = models.ForeignKey(DatasetVersion, null=True, on_delete=models.SET_NULL, related_name="+")
    created_by = models.ForeignKey(User, null=True, on_delete=models.SET_NULL, related_name="+")
    headline = models.TextField(blank=True)
    warnings = models.JSONField(default=list)
    results = models.JSONField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"comparison {self.pk}"

    def work(self, progress: Progress) -> Publish:
        from comparisons.services import compute_comparison

        return compute_comparison(self, progress)
