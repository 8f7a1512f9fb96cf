"""A real board's copper, and the design of each place where a signal changes layer."""
