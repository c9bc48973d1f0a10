"""The time scheme, Newton iterations, step control and linear solves."""
