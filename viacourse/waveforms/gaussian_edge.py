"""The course's edge is Gaussian. This stands apart so that the first lessons can use it without scikit-rf."""

from scipy.special import ndtri

SIGMAS_IN_RISE = 2 * ndtri(0.9)  # its 10–90 % rise time, in standard deviations
