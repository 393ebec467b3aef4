"""Every answer that a run got from outside, kept so that the run can be had again.

This one mechanism serves replay, stepping backwards and durable pause.
"""
