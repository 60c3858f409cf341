"""The tuned path: a local search in the manner of Estellon, Gardi and Nouioua, with annealing."""
