"""`plan` and `study`: the verbs that run other verbs."""
