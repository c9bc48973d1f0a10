"""What is done to the ground: its initial state, and each stage's changes."""
