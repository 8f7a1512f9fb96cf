"""From a network to what an oscilloscope shows: steps, pulses and eyes."""
