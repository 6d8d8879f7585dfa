"""A three-zone study small enough to work by hand, and ways to vary it."""

import io
import zipfile

FILES = {
    "study.toml": 'format = 1\nname = "Three zones"\nbase_year = 2010\n',
    "zones.csv": """zone,name,country,lon,lat,region
MI,Milan,IT,9.2,45.5,North
NA,Naples,IT,14.3,40.9,South
MU,Munich,DE,11.6,48.1,
""",
    "commodities.csv": "commodity,name,nstr\nfood,Food,1\nsteel,Steel,5\n",
    "service.csv": """origin,destination,mode,distance_km,time_h,cost_per_t
MI,NA,road,780,12,70
MI,NA,rail,800,30,45
MI,MU,road,500,8,50
MI,MU,rail,560,24,38
NA,MU,road,1120,26,98
MU,MI,road,500,8,52
MU,MI,rail,560,25,36
""",
    "flows.csv": """origin,destination,commodity,mode,tonnes,value
MI,NA,food,road,900,1800
MI,NA,food,rail,100,200
MI,MU,food,road,400,1200
NA,MU,food,road,250,500
MI,MU,steel,road,300,240
MI,MU,steel,rail,700,560
MU,MI,steel,rail,600,540
""",
    "choice.csv": """commodity,mode,constant,cost,time
food,road,0,-0.04,-0.08
food,rail,-0.9,-0.04,-0.06
steel,road,0,-0.06,-0.02
steel,rail,0.3,-0.05,-0.02
""",
}
FLOWS_WITHOUT_MODES = """origin,destination,commodity,tonnes
MI,NA,food,1000
MI,MU,food,400
NA,MU,food,250
MI,MU,steel,1000
MU,MI,steel,600
"""
TOLL = {"kind": "toll", "mode": "road", "per_vehicle_km": 0.35}


def write_study(folder, files=None):
    """`files` adds to the study's files or replaces them; None takes one away."""
    for name, content in (FILES | (files or {})).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            (folder / name).unlink(missing_ok=True)
        else:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def edited(name, old, new):
    assert old in FILES[name]
    return {name: FILES[name].replace(old, new, 1)}


def zipped(folder, inside=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, inside + path.relative_to(folder).as_posix())
    return content.getvalue()


def cells(frame, measure="tonnes"):
    """A long matrix as {(origin, destination, commodity[, mode]): value}."""
    keys = [name for name in ("origin", "destination", "commodity", "mode") if name in frame]
    return dict(zip(frame[keys].astype(str).itertuples(index=False, name=None), frame[measure], strict=True))
