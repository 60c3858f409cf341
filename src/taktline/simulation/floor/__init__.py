"""The discrete-event kernel for a real floor: orders, shifts, changeovers, resources, scrap and rework.

A plain line runs on `engine`, which is faster, and never loads this. Here each machine has an agenda, the units that
it will do next: a schedule's turns, or those that `dispatching` has given it. `events` takes all that is due at one
instant, and then lets each stage that was touched start (`starting`) and admit (`moving`) whatever it can.
"""
