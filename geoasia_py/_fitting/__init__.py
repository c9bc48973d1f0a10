"""From measurements to constants: laboratory tables, fits, back analysis, the direct method and cyclic strength."""
