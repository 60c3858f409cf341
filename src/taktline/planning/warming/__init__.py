"""Compiling the searches before they are needed: for `warm-up`, the web app and a first `plan`."""
