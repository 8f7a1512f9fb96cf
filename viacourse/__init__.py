"""Solvers for vias in circuit boards. SI units throughout, and time goes as exp(+jωt).

The names in ``__all__`` and in ``viacourse.units`` are the stable interface. Each loads when it is first used;
``__init__.pyi`` lists them.
"""

import lazy_loader

from viacourse._released import keep_old_paths

__version__ = "1.1.0"

keep_old_paths()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
