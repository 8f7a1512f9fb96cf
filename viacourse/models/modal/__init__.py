"""The modal model: mode matching around each via, and multiple scattering between the vias.

In the order of reading:

``orders``            how many terms of each expansion are kept
``apertures``         the functions in which the field across an antipad is expanded
``guide_modes``       the modes of a coaxial or round guide, across it and along it
``cells``             the space around one via in one layer, as a stack of such guides
``resonances``        the admittance of a closed cell, as a sum over its modes
``faces``             what lies beyond the board's two faces: a coaxial port, or air
``statics``, ``junction``   the piece of stripline that crosses the antipad
``scatterers``        a cell opened to the parallel-plate waves, and a plain barrel
``waves``             how cylindrical waves travel from via to via
``circular_edge``, ``rectangular_edge``   what the board's edge sends back
``scattering``        all the vias of one cavity together
``cascade``           all the layers together
``layout``, ``choice``      a design cut into cells, and the orders that it needs
``layers``, ``model``       each layer's matrix, and from them the S-parameters
``limits``, ``field``       where the model warns, and a map of the voltage between two planes

Time goes as exp(+jωt), z points down, and everything is in SI units.
"""
