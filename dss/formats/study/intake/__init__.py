"""From an uploaded file and a plan to a checked change of a study, with a report of what it would do.

`examine.examine` is the way in. Nothing here stores anything.
"""
