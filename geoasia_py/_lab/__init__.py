"""The soil laboratory: tests on one point."""
