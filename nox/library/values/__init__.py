"""What the operators and the library do with values.

Values may be huge, cyclic, or share their parts, so nothing here recurses, and every walk reports
its work to the `Context` as it goes.
"""
