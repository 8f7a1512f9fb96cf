"""Models of a whole board: each takes a design and its frequencies, and gives scattering matrices."""
