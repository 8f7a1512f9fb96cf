"""The circuit models: a π for each cavity, and the line that stands for it."""
