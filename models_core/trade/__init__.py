"""Trade: how many tonnes each producer sends to each consumer."""
