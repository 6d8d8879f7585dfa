"""Shortest-path skims and all-or-nothing assignment on a directed graph: arrays in, arrays out."""

from models_core.routing.router import Router, Routes

__all__ = ["Router", "Routes"]
