"""The drawings, explorers and exercise checks of each lesson, in a package named after its notebook."""
