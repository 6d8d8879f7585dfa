"""App: studies and their members."""
