"""From a plant, or a saved result of any kind, to the line that it describes."""
