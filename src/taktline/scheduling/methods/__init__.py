"""The methods of `schedule`."""
