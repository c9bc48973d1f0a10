"""Soil laws, one to a file. They know nothing of meshes."""
