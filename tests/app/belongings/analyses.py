from analyses.services import start_analysis
from tests.app.analysing import finished

LISTS = ("analyses",)
WORDS = {"analysis_kind": "explain", "name": "trade-and-logistics"}


def ids(run, owner):
    return {"analyses": finished(start_analysis(run.study, "explain", run.scenario_id, {}, owner)).pk}
