#!/usr/bin/env python
"""Django's own commands, on the same database as `freightcast`."""

import sys

from django.core.management import execute_from_command_line

from dss.environment import prepare_environment

if __name__ == "__main__":
    prepare_environment()
    execute_from_command_line(sys.argv)
