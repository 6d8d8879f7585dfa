"""Readers and writers. Nothing here imports Django."""
