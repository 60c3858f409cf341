"""Schedules that repeat for ever."""
