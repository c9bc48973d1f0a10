"""A whole run: checking a case, running it safely, and taking it up again."""
