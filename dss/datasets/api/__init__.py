"""The REST routes of a study's data."""
