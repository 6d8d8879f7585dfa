"""The Django project, the file formats and the command line."""
