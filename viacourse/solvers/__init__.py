"""One method of the course in each module: pure functions from SI numbers to SI numbers."""
