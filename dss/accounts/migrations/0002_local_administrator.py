from typing import Any

from django.conf import settings
from django.db import migrations


def promote_local_user(apps: Any, schema_editor: Any) -> None:
    apps.get_model(settings.AUTH_USER_MODEL).objects.filter(username="local").update(is_staff=True)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial"), ("auth", "0012_alter_user_first_name_max_length")]

    operations = [migrations.RunPython(promote_local_user, migrations.RunPython.noop)]
