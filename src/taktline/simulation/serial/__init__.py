"""A line without choices, by a max-plus recurrence instead of events: Lindley's, with blocking.

Where every unit visits every stage and each stage has one machine, no unit overtakes. A unit starts when it has
arrived and the unit before has left, and it leaves when the unit that is a buffer's length ahead has started at the
next stage. So its times follow from those of earlier units, with no list of events to keep in order. A machine's
failures go by the clock alone, and only stretch its times.

The random numbers are those of `engine`, so both give the same history.
"""
