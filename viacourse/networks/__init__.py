"""S-parameters as scikit-rf networks: from a design, and with their ports checked or recombined."""
