"""The steps that build the Italy study, and the model-compiled lists that they read."""
