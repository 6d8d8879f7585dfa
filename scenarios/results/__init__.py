"""Results as people see them. Nothing here needs a database, so the command line shares it with the pages."""
