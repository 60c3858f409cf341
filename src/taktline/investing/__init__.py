"""Where buffer places and machines pay best."""
