"""`plan`: every step that a plant's tables allow, chained."""
