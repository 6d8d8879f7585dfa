"""The REST routes for studies, scenarios and runs."""
