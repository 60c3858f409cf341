"""The ways to look for a balance."""
