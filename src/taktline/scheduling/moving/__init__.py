"""Moving orders by hand, and timing the schedule anew with all its work as early as can be."""
