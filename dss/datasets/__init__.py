"""App: versioned datasets, parameter sets and matrix storage."""
