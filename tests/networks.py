"""A network study small enough to work by hand.

    B (DE)              Two passes lead north, the western one through Switzerland and the eastern one
west/ | \\east          through Austria; neither country has a zone. A railway runs from B through A to the
    A (IT)              port P. From there a ferry, a RoRo service and a sea lane cross to the port Q, on the
    P ~ ~ Q - C (IT)    island of C. Zones and terminals sit on nodes, so connectors have no length.
"""

from tests.studies import write_study

NETWORK = {
    "study.toml": 'format = 1\nname = "Passes and a strait"\nbase_year = 2020\n',
    "zones.csv": "zone,name,country,lon,lat\nA,Plain,IT,9,45\nB,North,DE,9,49\nC,Island,IT,9,40\n",
    "commodities.csv": "commodity,name,nstr,load_type\nfood,Food,1,\nore,Ore,4,\n",
    "service.csv": None,
    "nodes.csv": "node,lon,lat\na,9,45\nw,8.5,47\ne,10.5,47\nm,9,47\nb,9,49\np,9,44\nq,9,41\nc,9,40\n",
    "links.csv": """link,mode,from_node,to_node,length_km,time_h,country,kind,name
to-west,road,a,w,230,,IT,,
west,road,w,b,250,,CH,,West Pass
to-east,road,a,e,270,,IT,,
east,road,e,b,270,,AT,,East Pass
coast,road,a,p,120,,IT,,
ferry,road,p,q,340,12,,ferry,
island,road,q,c,120,,IT,,
south-line,rail,a,m,250,,IT,,
north-line,rail,m,b,250,,DE,,
port-line,rail,a,p,150,,IT,,
trailers,roro,p,q,340,10,,,
lane,sea,p,q,350,,,,
""",
    "terminals.csv": """terminal,name,mode,lon,lat,zone
TA,Plain yard,rail,9,45,
TB,North yard,rail,9,49,
P,Port,rail,9,44,
P,Port,roro,9,44,
P,Port,sea,9,44,
Q,Island port,roro,9,41,
Q,Island port,sea,9,41,
XB,,air,9,49,
XC,,air,9,40,
""",
    "link_sets.csv": "set,link\nalps,west\nalps,east\nalps,north-line\nrailway,south-line\nrailway,north-line\n",
    "costs.csv": """mode,load_type,per_tonne_km,per_tonne_h,handling_per_t,waiting_h,speed_kmh
road,,0.05,3,1,0.5,60
rail,,0.02,0.5,4,6,50
rail,dry_bulk,0.01,0.5,2,6,50
roro,,0.03,0.4,3,2,30
sea,,0.004,0.1,5,24,25
ferry,,0.1,0,2,0,30
air,,0.5,0,100,5,800
""",
    "tolls.csv": "country,mode,per_vehicle_km\nIT,road,0.14\nCH,road,0.28\nAT,road,0.14\n",
    "flows.csv": """origin,destination,commodity,tonnes,value
A,B,food,1000,2000000
B,A,ore,2000,100000
A,C,food,500,500000
B,C,food,300,6000000
C,B,ore,400,40000
""",
    "choice.csv": "commodity,mode,constant,cost,time\n"
    + "".join(
        f"{commodity},{chain},{constant},-0.04,-0.02\n"
        for commodity in ("food", "ore")
        for chain, constant in (("road", 0), ("rail", -1), ("roro", -0.5), ("sea", -1), ("rail_sea", -1), ("air", 15))
    ),
}
CLOSE_WEST = {"kind": "close_link", "links": ["west"]}


def write_network(folder, files=None):
    return write_study(folder, NETWORK | (files or {}))


def altered(name, old, new):
    assert old in NETWORK[name]
    return {name: NETWORK[name].replace(old, new, 1)}


def extended(**rows):
    return {f"{name}.csv": NETWORK[f"{name}.csv"] + more for name, more in rows.items()}
