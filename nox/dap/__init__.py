"""The debug adapter: the stepping engine behind the Debug Adapter Protocol.

One thread reads requests and answers them at once. Another runs the commands that move the script,
and tells of each stop by an event. A question for the person is the event `nox/ask`, which the
client answers with the request `nox/answer`.
"""
