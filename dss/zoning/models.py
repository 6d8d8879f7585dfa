from django.contrib.auth.models import User
from django.db import models


class Study(models.Model):
    """The name, description and base year mirror the settings dataset, for lists."""

    slug = models.SlugField(max_length=80, unique=True)
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    base_year = models.IntegerField()
    built_in = models.CharField(max_length=40, blank=True, help_text="The built-in study that this was loaded from.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    """In rising order: each may do all that the one before may."""

    VIEWER = "viewer"
    EDITOR = "editor"
    OWNER = "owner"


class Member(models.Model):
    study = models.ForeignKey(Study, on_delete=models.CASCADE, related_name="members")
    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "user"], name="one_role_in_a_study")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"

    @property
    def can_edit(self) -> bool:
        return self.has_role(Role.EDITOR)

    @property
    def is_owner(self) -> bool:
        return self.has_role(Role.OWNER)

    def has_role(self, role: Role) -> bool:
        return Role.values.index(self.role) >= Role.values.index(role)
