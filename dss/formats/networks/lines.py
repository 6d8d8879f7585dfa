"""Build a network from layers of lines and points."""

import numpy as np
import pandas as pd
import shapely

from dss.formats.networks.attributes import finished
from dss.formats.networks.layers import read_features
from dss.formats.networks.places import ROUNDING_M, nearest
from dss.formats.networks.records import Findings, counted
from dss.formats.networks.tables import COLUMNS, ImportedNetwork, distinct_codes, stacked
from dss.formats.networks.terminals import apart_from, attached
from dss.formats.networks.topology import build_graph
from dss.formats.shapes.layer import Layers, refusal
from models_core.arrays import Floats
from models_core.errors import listing

_LONGEST_CHAIN_IN_TOLERANCES = 10


def read_line_layers(layers: Layers, file: str, findings: Findings) -> ImportedNetwork:
    features = read_features(layers, file, findings)
    findings.raise_problems(file)
    filled = [frame for frame in features.lines if len(frame)]
    lines = pd.concat(filled, ignore_index=True) if filled else stacked("links", [])
    if filled and features.centroids:
        lines, access = _without_centroid_connectors(lines, pd.concat(features.centroids), findings)
        features.terminals.append(access)
    terminals = _terminals_of_all_layers(features.terminals, findings)
    nodes, links = {}, []
    for mode, own in lines.groupby("mode"):
        stops = terminals.loc[terminals["mode"] == mode, ["lon", "lat"]].to_numpy(float)
        mode_nodes, mode_links = _graph_of_mode(mode, own, stops, file, findings)
        if len(mode_links):
            nodes[mode] = mode_nodes
            links.append(mode_links)
    return ImportedNetwork.of_parts(
        list(nodes.values()),
        [_with_distinct_codes(pd.concat(links), findings)] if links else [],
        [attached(terminals, nodes, findings)],
        findings.all_notes(file),
    )


def _without_centroid_connectors(
    lines: pd.DataFrame, centroids: pd.DataFrame, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Zones get their own road connectors, and reach other modes by terminals: one where each connector lands."""
    connectors = lines[lines["is_connector"]]
    points, owners = shapely.get_coordinates(connectors["geometry"].to_numpy(), return_index=True)
    firsts, lasts = points[np.diff(owners, prepend=-1) != 0], points[np.diff(owners, append=-1) != 0]
    places = centroids[["lon", "lat"]].to_numpy()
    (first_m, at_first), (last_m, at_last) = nearest(firsts, places), nearest(lasts, places)
    leaves = first_m <= last_m
    is_access = np.minimum(first_m, last_m) <= findings.options.snap_m + ROUNDING_M
    zones = centroids.iloc[np.where(leaves, at_first, at_last)]
    landings = np.where(leaves[:, None], lasts, firsts)
    modes = connectors["mode"].to_numpy(object)
    # The mode is part of the code, or freight could change mode between a zone's terminals without a truck.
    access = pd.DataFrame({"terminal": zones["code"].to_numpy(object) + "-" + modes, "mode": modes})
    access = access.assign(lon=landings[:, 0], lat=landings[:, 1], name=zones["name"].to_numpy(), layer="centroids")
    access = access[is_access & (modes != "road")].drop_duplicates()
    repeat = access.groupby("terminal").cumcount()
    access["terminal"] = [f"{code}-{n + 1}" if n else code for code, n in zip(access["terminal"], repeat, strict=True)]
    findings.notes.append(
        f"Left out, as the study connects its own zones: {counted(is_access.sum(), 'centroid connector')}. "
        f"Made where those of modes other than road meet the network: {counted(len(access), 'terminal')}."
    )
    return lines.drop(connectors.index[is_access]), access


def _graph_of_mode(
    mode: str, lines: pd.DataFrame, stops: Floats, file: str, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    tolerance_m = findings.options.snap_m
    graph = build_graph(lines["geometry"].to_numpy(), stops, tolerance_m, split=findings.options.split_lines)
    farthest_m = graph.moves_m.max()
    if farthest_m > _LONGEST_CHAIN_IN_TOLERANCES * tolerance_m + ROUNDING_M:
        lon, lat = graph.points[graph.moves_m.argmax()]
        raise refusal(
            file,
            f"near ({lon:.5f}, {lat:.5f}), snapping would shrink {farthest_m:,.0f} m of {mode} lines to one node; "
            f"set the option snap_m below {tolerance_m:g}",
        )
    if snapped := np.count_nonzero(graph.moves_m > ROUNDING_M):
        findings.notes.append(
            f"Ends of {mode} lines were snapped together at {counted(snapped, 'node')}, by {farthest_m:.3g} m at most."
        )
    pieces = graph.pieces
    codes = np.array([f"{mode}-{number}" for number in range(1, len(graph.points) + 1)], dtype=object)
    links = lines.drop(columns="geometry").iloc[pieces["line"]].reset_index(drop=True)
    links = links.assign(from_node=codes[pieces["start"]], to_node=codes[pieces["end"]])
    links[["length_km", "time_h"]] = links[["length_km", "time_h"]].mul(pieces["share"], axis=0)
    links["is_piece"] = is_piece = pieces["line"].duplicated(keep=False)
    if is_piece.any():
        numbers = pieces.groupby("line").cumcount() + 1
        links["link"] = links["link"].mask(is_piece, links["link"] + "/" + numbers.astype("str"))
        findings.notes.append(
            f"Split at junctions or into their parts: {counted(pieces['line'][is_piece].nunique(), f'{mode} line')}. "
            "The codes of the pieces end in /1, /2 and so on."
        )
    is_loop = pieces["start"] == pieces["end"]
    if is_loop.any():
        loops = listing(links["link"][is_loop].tolist())
        findings.notes.append(f"These {mode} links end where they start, and were left out: {loops}.")
    nodes = pd.DataFrame({"node": codes, "lon": graph.points[:, 0], "lat": graph.points[:, 1]})
    return nodes.iloc[np.unique(pieces.loc[~is_loop, ["start", "end"]])], finished(links[~is_loop])


def _with_distinct_codes(links: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    links = links.reset_index(drop=True)
    if repeated := links["link"].duplicated().sum():
        # A code from the file comes before one made for a piece.
        ranked = links.sort_values("is_piece", kind="stable")
        links.loc[ranked.index, "link"] = distinct_codes(ranked["link"].tolist(), ranked["layer"].tolist())
        findings.notes.append(f"Prefixed with the layer's name, as in use elsewhere: {counted(repeated, 'link code')}.")
    return links[list(COLUMNS["links"])]


def _terminals_of_all_layers(layers: list[pd.DataFrame], findings: Findings) -> pd.DataFrame:
    """A code that two layers share is one terminal only if the name is the same too: it may be a row number."""
    terminals = stacked("terminals", [])
    for layer in filter(len, layers):
        pairs = layer.merge(terminals, on="terminal", suffixes=("", "_other"))
        unlike = pairs["terminal"][(pairs["name"] != pairs["name_other"]) | (pairs["name"] == "")]
        if clashing := sorted(apart_from(layer, terminals) | set(unlike)):
            prefix = layer["layer"].iloc[0]
            fresh = distinct_codes(clashing, [prefix] * len(clashing), [*terminals["terminal"], *layer["terminal"]])
            layer = layer.assign(terminal=layer["terminal"].replace(dict(zip(clashing, fresh, strict=True))))
            findings.notes.append(
                f"These terminal codes were in use, and got the prefix {prefix}: {listing(clashing)}."
            )
        terminals = stacked("terminals", [terminals, layer.drop(columns="layer")])
    return terminals
