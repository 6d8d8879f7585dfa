"""What test_access needs to walk an app's routes.

Each module has `LISTS`, the names of its REST lists; `WORDS`, values for its routes' other parameters; and
`ids(run, owner)`, which stores an object for each word that stands before an id in a route.
"""
