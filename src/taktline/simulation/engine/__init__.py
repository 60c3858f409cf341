"""The discrete-event kernel.

Each machine has one timer, and the rarer failures, outages and planned waits are alarms. `events` takes the next of
these, and `moving` then lets units move on until none can. Blocking is after service, with first finished first (Lopes
and others, 2019); the launch clock and the rerouting around a failure are Wittrock's (1985).
"""
