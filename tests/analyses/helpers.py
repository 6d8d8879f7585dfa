from analyses import steps
from analyses.kinds import kind_named
from analyses.offline import analyse
from analyses.reporting import frame_of
from dss.formats.study.folder import read_study
from models_core.pipeline import compute_base, run_scenario
from models_core.scenario import Scenario
from tests.studies import write_study

GROWTH = {"kind": "indicator", "indicator": "gdp", "percent": 10}
FAST_RAIL = {"kind": "service", "mode": "rail", "attribute": "time_h", "percent": -20}
GRAVITY = "commodity,origin_gdp,destination_gdp,origin_gdp_per_head,destination_gdp_per_head,logsum\n"
ROAD_ONLY = "origin,destination,mode,distance_km,time_h,cost_per_t\nMI,MU,road,500,10,50\n"

# One flow between two countries, on a road of 500 km or a railway of 600 km, both with a utility of -3.
ONE_FLOW = {
    "study.toml": 'format = 1\nname = "One flow"\nbase_year = 2020\npayload_t = 10\n',
    "commodities.csv": "commodity,name,nstr\nfood,Food,1\n",
    "flows.csv": "origin,destination,commodity,tonnes\nMI,MU,food,1000\n",
    "service.csv": ROAD_ONLY + "MI,MU,rail,600,20,20\n",
    "choice.csv": "commodity,mode,constant,cost,time\nfood,road,0,-0.04,-0.1\nfood,rail,-0.2,-0.04,-0.1\n",
    "gravity.csv": GRAVITY + "food,0.7,0.3,0,0,0.5\n",
    "tolls.csv": "country,mode,per_vehicle_km\nIT,road,0.1\nDE,road,0.1\n",
}


def one_flow(folder, files=None):
    return write_study(folder / "one-flow", ONE_FLOW | (files or {}))


def concluded(kind, folder, changes=(), scenario=None, **options):
    files, chosen = read_study(folder), kind_named(kind)
    definition = Scenario.parse({"changes": list(changes)} | (scenario or {}))
    question = steps.ask(files.study, definition, chosen.options.parse(options), files.datasets["commodities"].content)
    return analyse(chosen, question)


def table(conclusion, name):
    [found] = [each for each in conclusion.tables if each.name == name]
    return frame_of(found)


def ran(folder, changes=(), **fields):
    """An ordinary run, to check an analysis against."""
    study = read_study(folder).study
    return run_scenario(study, Scenario.parse({"changes": list(changes)} | fields), compute_base(study))


def road_change(folder, changes, **fields):
    summary = ran(folder, changes, **fields).summary()
    return summary["scenario"]["tonne_km"]["road"] - summary["base"]["tonne_km"]["road"]
