"""Small studies for logistics centres. Two towns, A and B, lie far from two others, C and D."""

from itertools import product

from tests.studies import write_study

POSITION_KM = {"A": 0, "B": 30, "C": 400, "D": 440}
KM = {(a, b): abs(POSITION_KM[a] - POSITION_KM[b]) + 10 + (a < b) for a, b in product(POSITION_KM, repeat=2)}
COST = {pair: 0.1 * km + 1 for pair, km in KM.items()}
TRADE = {("A", "C"): 900, ("A", "D"): 1500, ("B", "C"): 200, ("B", "D"): 700, ("C", "B"): 300, ("A", "A"): 50}
CENTRES = {"centres": ["B", "C"], "handling_cost_per_t": 1, "load_factor": 0.6, "max_million_moves": 1}


def write_towns(folder, trade=TRADE, files=None):
    flows = "".join(f"{a},{b},goods,{tonnes}\n" for (a, b), tonnes in trade.items())
    service = "".join(f"{a},{b},road,{km},{km / 50},{COST[a, b]}\n" for (a, b), km in KM.items())
    zones = "".join(f"{code},Town {code},IT,{9 + km / 80},{45 + km % 7 / 9}\n" for code, km in POSITION_KM.items())
    own = {
        "study.toml": 'format = 1\nname = "Four towns"\nbase_year = 2020\n',
        "zones.csv": "zone,name,country,lon,lat\n" + zones,
        "commodities.csv": "commodity,name,nstr\ngoods,Goods,9\n",
        "flows.csv": "origin,destination,commodity,tonnes\n" + flows,
        "service.csv": "origin,destination,mode,distance_km,time_h,cost_per_t\n" + service,
        "choice.csv": "commodity,mode,constant,cost,time\ngoods,road,0,-0.05,-0.01\n",
    }
    return write_study(folder, own | (files or {}))
