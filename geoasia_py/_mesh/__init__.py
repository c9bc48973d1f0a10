"""Cells, faces, the built-in mesher and mesh files."""
