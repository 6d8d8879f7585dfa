"""The map in an upload's check."""

from dss.formats.study.datasets import Datasets
from dss.formats.study.intake.report import Findings
from dss.formats.study.zones import zones_from
from dss.web import charts

# As in the key beside the map, and safe for colour-blind readers.
WITHOUT_DATA, MATCHED = "#E69F00", "#A9CBE3"


def match_map(findings: Findings, datasets: Datasets) -> charts.Figure | None:
    """Which zones get data; or, for a file of zones, where they are."""
    match = findings.report.zones
    has_match = match is not None and bool(match.matched or match.without_data)
    if findings.outlines is not None:
        table, shapes = findings.outlines
    elif has_match:
        table, shapes = datasets["zones"].content, datasets["shapes"].content if "shapes" in datasets else None
    else:
        return None
    zones = zones_from(table.dropna(subset=["lon", "lat"]))
    lacking = set(match.without_data) if match else set()
    layer = {
        "name": "Matched zones",
        "values": [int(code not in lacking) for code in zones.codes],
        "texts": ["No data" if code in lacking else "Matched" if has_match else "" for code in zones.codes],
        "scale": {"colorscale": [[0, WITHOUT_DATA], [1, MATCHED]], "cmin": 0, "cmax": 1, "showscale": False},
    }
    figure = charts.zone_map(zones, shapes, [layer])
    return figure | {"layout": figure["layout"] | {"height": 420}}
