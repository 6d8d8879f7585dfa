"""Analyses that take many runs."""
