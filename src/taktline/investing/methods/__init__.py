"""The search: `screening` finds good lines, `exchange` and `perturbation` improve them, `racing` tells them apart."""
