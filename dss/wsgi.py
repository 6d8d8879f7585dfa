"""The entry point of a web server: `waitress-serve dss.wsgi:application`."""

from django.core.wsgi import get_wsgi_application

from dss.environment import prepare_environment

prepare_environment()
application = get_wsgi_application()
