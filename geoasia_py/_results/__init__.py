"""Probes, fields, and the files that hold them."""
