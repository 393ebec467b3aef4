"""Extracting a variable or a function. Each is refused unless the program is sure to do the same.

Only what the guards count may differ: a variable or a call costs a few instructions.
"""

from nox_lsp.features.extraction.functions import extract_function
from nox_lsp.features.extraction.variables import extract_variable

__all__ = ["extract_function", "extract_variable"]
