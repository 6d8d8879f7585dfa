LISTS = ()
WORDS = {"report_type": "xlsx"}


def ids(run, owner):
    return {}
