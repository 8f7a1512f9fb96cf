"""The wave between two planes, whose voltage does not vary with depth, and the impedance Z_pp that vias see.

``impedance`` holds the infinite planes and the ports. ``rectangle`` and ``circle`` add what the edge of a
board sends back, and ``segmentation`` joins rectangles into other shapes.
"""
