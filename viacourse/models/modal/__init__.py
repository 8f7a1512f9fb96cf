"""The modal model: mode matching around each via, and multiple scattering between the vias.

In the order of reading:

``orders``            how many terms of each expansion are kept
``apertures``         the functions in which the field across an antipad is expanded
``guide_modes``       the modes of a coaxial or round guide, across it and along it
``cells``             the space around one via in one layer, as a stack of such guides
``resonances``        the admittance of a closed cell, as a sum over its modes
``faces``             what lies beyond the board's two faces: a coaxial port, or air
``moments/``          cells that are no bodies of revolution: launches, and shared or shaped holes
``bodies``, ``thin_strips``, ``clusters``   a via's metal as those cells take it, and such a cell in its place
``leads``, ``coplanar``     the plain lines to the ports, and the junction of one in an outer plane
``scatterers``        a cell opened to the parallel-plate waves, and a plain barrel
``waves``             how cylindrical waves travel from via to via
``circular_edge``, ``rectangular_edge``   what the board's edge sends back
``scattering``        all the vias of one cavity together
``cascade``           all the layers together
``parts``, ``outlines``, ``groups``, ``layout``   a design cut into cells
``choice``            the orders that it needs
``layers``, ``model``       each layer's matrix, and from them the S-parameters
``limits``, ``field``       where the model warns, and a map of the voltage between two planes

Time goes as exp(+jωt), z points down, and everything is in SI units.
"""
