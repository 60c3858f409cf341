"""The verbs by name: how the Python functions, the command line and the web app reach a solver."""
