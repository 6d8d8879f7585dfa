"""Estimation: coefficients of gravity and choice models from data, with their standard errors."""
