from django.db import migrations

ALTER = "ALTER TABLE datasets_matrixpart ALTER COLUMN data SET STORAGE {}"


class Migration(migrations.Migration):
    """PostgreSQL would otherwise try to compress each part again, slowly and in vain."""

    dependencies = [("datasets", "0001_initial")]
    operations = [migrations.RunSQL(ALTER.format("EXTERNAL"), ALTER.format("EXTENDED"))]
