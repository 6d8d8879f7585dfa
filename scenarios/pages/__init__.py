"""The pages for studies, scenarios and runs."""
