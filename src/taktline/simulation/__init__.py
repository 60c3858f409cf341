"""The line under randomness and failures, by discrete-event simulation."""
