"""The real settings, cut off from the developer's own database and broker."""

import os

for name in ("DATABASE_URL", "REDIS_URL", "FREIGHTCAST_HOME", "FREIGHTCAST_SECRET_KEY"):
    os.environ.pop(name, None)

from dss.settings import *  # noqa: E402, F403

SECRET_KEY = os.urandom(32).hex()
# In-process tests take a job off this queue themselves; tests/system runs real workers.
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
ALLOWED_HOSTS = ["testserver"]
REST_FRAMEWORK["TEST_REQUEST_DEFAULT_FORMAT"] = "json"  # noqa: F405
