"""App: scenarios, runs, results and reports."""
