"""Input-output tables, their regionalisation, and the balancing of matrices to their margins."""
