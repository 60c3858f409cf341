"""File → grids → tables → Plant, and back. One module per format."""
