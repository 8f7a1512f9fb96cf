"""The method of moments, for the cells that are no bodies of revolution: launches, and vias that share a hole.

The unknowns are the field in the holes and the current on the metal. Each is a function on the plan times a
function of depth. The Fourier transform of the first and the modes of the second give every interaction.

In the order of reading:

``cluster``     the metal and the holes in one layer
``spectrum``, ``plans``, ``fourier``   the wavevectors, and the functions on the plan with their transforms
``kernels``     functions of depth, and the layer's Green's function between them
``basis``       the unknowns, as sums of products of the two
``reactions``   the integrals between those products
``mesh``, ``holes``, ``windows``   the field in a hole of any shape
``guides``      the guide that such a hole makes
``posts``       the current on barrels and pads
``strips``, ``feeds``   the current on a trace, and the waves that carry it to its port
``multipoles``, ``radiation``   what a cavity sends to other vias, and an open layer into the air
``sampling``, ``interpolation``   how finely all this is done, in space and in frequency
``scaling``     the matrix in the form that is interpolated
``cell``        all of it together

A point or a vector on the plan is a complex number, x + jy.
"""
