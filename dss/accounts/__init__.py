"""App: users, sign-in and API tokens."""
