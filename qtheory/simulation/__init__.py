"""Arrival processes and simulators. They know no formulas, so they are a check on the models.

Read `runner.simulate` first, then `event_list`, then `stations`. Lesson 16 builds the same method.
"""
