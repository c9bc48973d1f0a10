"""The keys of a case file, and the checks between them."""
