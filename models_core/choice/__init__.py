"""Choice: how the tonnes of a flow divide among modes."""
