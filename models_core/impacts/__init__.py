"""Impacts: from legs to vehicles, emissions, revenue and benefits."""
