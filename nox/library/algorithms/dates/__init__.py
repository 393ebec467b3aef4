"""Calendars, zones, and dates as text. Nothing depends on the system or its locale."""
