"""Engineering units as multiples of SI: ``8 * mil`` is metres, and ``capacitance / fF`` is femtofarads."""

from scipy.constants import inch, mil

__all__ = ["GHz", "MHz", "fF", "inch", "mil", "mm", "nH", "ns", "pF", "pH", "ps", "um"]

mm = 1e-3
um = 1e-6
MHz = 1e6
GHz = 1e9
ns = 1e-9
ps = 1e-12
pF = 1e-12
fF = 1e-15
nH = 1e-9
pH = 1e-12
