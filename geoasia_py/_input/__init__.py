"""Text, YAML, units and keys: how any input file is read."""
