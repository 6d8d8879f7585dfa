"""App: studies, their members, zonings and correspondences."""
