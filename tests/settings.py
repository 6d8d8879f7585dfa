"""The real settings, cut off from the developer's own database and broker."""

import os

for name in list(os.environ):
    if name.startswith(("DATABASE_URL", "REDIS_URL", "FREIGHTCAST_")) and name != "FREIGHTCAST_REFERENCE_DATA":
        del os.environ[name]

from dss.settings import *  # noqa: E402, F403

SECRET_KEY = os.urandom(32).hex()
# In-process tests take a job off this queue themselves; tests/system runs real workers.
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tests that count queries count only the route's own; test_rate_limits sets a limit.
API_REQUESTS_PER_MINUTE = 0
ALLOWED_HOSTS = ["testserver"]
REST_FRAMEWORK["TEST_REQUEST_DEFAULT_FORMAT"] = "json"  # noqa: F405
