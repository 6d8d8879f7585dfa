import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("zoning", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredMatrix",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("zones", models.JSONField()),
                ("commodities", models.JSONField()),
                ("modes", models.JSONField()),
                ("measures", models.JSONField()),
                ("absent_is_unavailable", models.BooleanField(help_text="Otherwise an absent cell is zero.")),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="matrices", to="zoning.study"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MatrixPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("block", models.PositiveIntegerField()),
                ("first_slot", models.PositiveBigIntegerField()),
                ("pair_count", models.PositiveIntegerField()),
                ("encoding", models.CharField(max_length=20)),
                ("checksum", models.CharField(max_length=64)),
                ("data", models.BinaryField()),
                (
                    "matrix",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="datasets.storedmatrix"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("matrix", "block", "first_slot"), name="one_part_at_a_slot")
                ],
            },
        ),
        migrations.CreateModel(
            name="DatasetVersion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.TextField(blank=True)),
                ("licence", models.CharField(blank=True, max_length=200)),
                (
                    "status",
                    models.CharField(
                        blank=True,
                        choices=[("observed", "Observed"), ("derived", "Derived"), ("assumed", "Assumed")],
                        help_text="Empty if not stated.",
                        max_length=10,
                    ),
                ),
                ("notes", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("kind", models.CharField(max_length=40)),
                ("version", models.PositiveIntegerField()),
                ("is_current", models.BooleanField(default=True)),
                ("content_hash", models.CharField(max_length=64)),
                ("table", models.BinaryField(help_text="As Parquet.", null=True)),
                ("document", models.JSONField(null=True)),
                ("row_count", models.PositiveBigIntegerField(null=True)),
                ("totals", models.JSONField(default=dict, help_text="For flows: tonnes in all, by mode and by zone.")),
                ("file_name", models.TextField(blank=True)),
                ("warnings", models.JSONField(default=list)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="datasets", to="zoning.study"
                    ),
                ),
                (
                    "matrix",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="datasets.storedmatrix",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [
                    models.UniqueConstraint(fields=("study", "kind", "version"), name="one_of_each_version"),
                    models.UniqueConstraint(
                        condition=models.Q(("is_current", True)), fields=("study", "kind"), name="one_current_version"
                    ),
                ],
            },
        ),
    ]
