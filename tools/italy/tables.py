"""The study's network tables, from each mode's graph."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from .graph import Graph
from .sources import Archives, compiled_list

_LINK_COLUMNS = ["link", "mode", "from_node", "to_node", "length_km", "speed_kmh", "time_h", "country", "kind", "name"]
_NODE_PREFIXES = {"road": "r", "rail": "t", "sea": "s", "roro": "f"}


def listed_terminals(archives: Archives) -> pd.DataFrame:
    places = compiled_list("terminals")
    surface = places.assign(mode=places.pop("modes").str.split()).explode("mode")
    known = pd.read_csv(io.BytesIO(archives.read("airportsdata", "airportsdata/airports.csv")), keep_default_na=False)
    airports = known.set_index("iata").loc[compiled_list("airports").iata].reset_index(names="terminal")
    terminals = pd.concat([surface, airports.assign(mode="air")], ignore_index=True)
    return terminals[["terminal", "mode", "lon", "lat", "name"]].round(3)


def network_tables(graphs: Mapping[str, Graph], terminals: pd.DataFrame) -> dict[str, pd.DataFrame]:
    nodes, links, terminals = [], [], terminals.assign(node=None)
    for mode, graph in graphs.items():
        used = np.flatnonzero(graph.degree)
        # Numbered from west to east, which also makes the tables compress well.
        used = used[np.lexsort(graph.points[used].T[::-1])]
        number = np.zeros(len(graph.points), dtype=int)
        number[used] = np.arange(1, len(used) + 1)
        code = np.char.add(_NODE_PREFIXES[mode], number.astype(str))
        lon, lat = graph.points[used].round(4).T
        nodes.append(pd.DataFrame({"node": code[used], "lon": lon, "lat": lat}))

        table = graph.links.iloc[np.lexsort(number[graph.ends].T[::-1])].reset_index(drop=True)
        table = table.assign(mode=mode, from_node=code[table.a], to_node=code[table.b])
        links.append(table.assign(link=table.link.fillna(f"{mode}-" + pd.Series(table.index + 1).astype(str))))
        served = terminals["mode"] == mode
        terminals.loc[served, "node"] = code[graph.nearest_node(terminals.loc[served, ["lon", "lat"]].to_numpy())]
    all_links = pd.concat(links, ignore_index=True)[_LINK_COLUMNS].round({"length_km": 2})
    return {
        "nodes": pd.concat(nodes, ignore_index=True),
        "links": all_links.astype({"country": "str", "kind": "str", "name": "str"}),
        "terminals": terminals,
        "link_sets": _link_sets(all_links, terminals),
    }


def _link_sets(links: pd.DataFrame, terminals: pd.DataFrame) -> pd.DataFrame:
    node = terminals[terminals["mode"] == "rail"].set_index("terminal").node
    rail = links[links["mode"] == "rail"]
    sets = {
        "alps": list(compiled_list("crossings").link),
        "brenner": ["road-brenner"],
        # By way of Wörgl, since freight trains follow the Inn and not the shorter line over Seefeld.
        "brenner-rail": _route(rail, node["verona"], node["worgl"]) + _route(rail, node["worgl"], node["munchen"]),
        "suez": ["sea-suez"],
    }
    rows = [(name, link) for name, members in sets.items() for link in members]
    return pd.DataFrame(rows, columns=["set", "link"]).drop_duplicates()


def _route(links: pd.DataFrame, origin: str, destination: str) -> list[str]:
    ends, codes = pd.factorize(pd.concat([links.from_node, links.to_node]))
    a, b = ends.reshape(2, -1)
    graph = Graph(np.zeros((len(codes), 2)), links.assign(a=a, b=b)).without_duplicates()
    link_between = graph.links.set_index(["a", "b"]).link
    _, following = dijkstra(graph.matrix(), indices=codes.get_loc(destination), return_predecessors=True)
    route, at = [], codes.get_loc(origin)
    while following[at] >= 0:
        route.append(link_between[min(at, following[at]), max(at, following[at])])
        at = following[at]
    return route
