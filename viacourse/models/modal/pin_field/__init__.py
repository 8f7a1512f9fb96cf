"""Fields of many vias, solved by iteration for the ports that are asked for. docs/modal_model.md has the method."""
