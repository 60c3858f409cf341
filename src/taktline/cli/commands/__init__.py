"""One module per command or family of commands. Each has `register(app, words)`, and is found by listing."""
