"""From solved fields to S-parameters, circuits and waveforms."""
