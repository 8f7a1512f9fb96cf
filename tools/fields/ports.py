"""From the ports of a field solution to the ports of a design."""

import numpy as np


def at_reference_planes(s: np.ndarray, impedances: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Take a length of line off each port, then refer the scattering matrix to 50 Ω.

    ``s`` relates the waves V/√Z0 on lines of the complex ``impedances`` Z0, and ``delays`` are the complex
    phases k·length of the lines to remove.
    """
    advance, eye = np.exp(1j * delays), np.eye(len(s))
    s = advance[:, None] * s * advance
    root = np.sqrt(impedances / 50)[:, None]
    voltage, current = root * (eye + s), (eye - s) / root
    return (voltage - current) @ np.linalg.inv(voltage + current)
