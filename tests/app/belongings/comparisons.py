from comparisons.services import start_comparison
from tests.app.conftest import worked

LISTS = ("comparisons",)
WORDS = {"compared": "zones"}


def ids(run, owner):
    return {"comparisons": worked(start_comparison(run.study, [run.pk], None, "", owner)).pk}
