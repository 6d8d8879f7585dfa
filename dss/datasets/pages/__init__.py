"""The pages of a study's data."""
