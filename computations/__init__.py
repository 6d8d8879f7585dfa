"""Methods that turn a study's datasets into new ones, such as regionalising and calibrating, and their jobs."""
