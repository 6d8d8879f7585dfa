"""A study as files: its kinds of table, their checks, and their assembly into the core's Study."""
