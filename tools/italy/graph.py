"""One mode's network, and the edits that every mode needs."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from .geometry import Bools, Floats, Ints, great_circle_km, nearest


@dataclass(frozen=True)
class Graph:
    """`links` has `a` and `b` (rows of `points`), `length_km`, and any other columns of the links table.

    Points are never removed, so their numbers hold from one edit to the next.
    """

    points: Floats
    links: pd.DataFrame

    @property
    def ends(self) -> Ints:
        return self.links[["a", "b"]].to_numpy(dtype=np.int64)

    @property
    def degree(self) -> Ints:
        return np.bincount(self.ends.ravel(), minlength=len(self.points))

    @property
    def straight_km(self) -> Floats:
        start, end = self.points[self.ends.T]
        return great_circle_km(start, end)

    def matrix(self) -> csr_array:
        links = self.without_duplicates().links
        rows, columns = np.r_[links.a, links.b], np.r_[links.b, links.a]
        return csr_array((np.tile(links.length_km, 2), (rows, columns)), shape=(len(self.points),) * 2)

    def components(self) -> Ints:
        return connected_components(self.matrix(), directed=False)[1]

    def nearest_node(self, points: Floats, allowed: Bools | bool = True) -> Ints:
        nodes = np.flatnonzero((self.degree > 0) & allowed)
        return nodes[nearest(self.points[nodes], points)]

    def keeping(self, wanted: Bools) -> Self:
        return type(self)(self.points, self.links[wanted].reset_index(drop=True))

    def adding(self, links: list[dict[str, Any]], points: Floats | None = None) -> Self:
        """New points are numbered on from the last."""
        all_points = self.points if points is None else np.vstack([self.points, points])
        return type(self)(all_points, pd.concat([self.links, pd.DataFrame(links)], ignore_index=True))

    def main_component(self) -> Self:
        component = self.components()[self.ends[:, 0]]
        return self.keeping(component == np.bincount(component).argmax())

    def without_duplicates(self) -> Self:
        """No loops, and only the shortest link between two nodes."""
        low, high = np.sort(self.ends).T
        links = self.links.assign(a=low, b=high)[low != high].sort_values(["a", "b", "length_km"])
        return type(self)(self.points, links.drop_duplicates(["a", "b"]).reset_index(drop=True))
