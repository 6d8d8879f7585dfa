"""The consignment logit of Marzano and Papola (2004), section 4."""
