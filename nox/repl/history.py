"""Earlier inputs, kept between sessions if that is possible."""

import os
from collections.abc import Iterable
from contextlib import suppress

from platformdirs import user_state_dir
from prompt_toolkit.history import FileHistory


class History(FileHistory):
    """It may hold secrets, so it is its owner's alone. One that cannot be used is done without."""

    def __init__(self) -> None:
        usual = os.path.join(user_state_dir("nox", appauthor=False), "history")
        super().__init__(os.environ.get("NOX_HISTORY", usual))

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            if os.path.isfile(self.filename):
                return super().load_history_strings()
        return ()

    def store_string(self, string: str) -> None:
        with suppress(OSError, ValueError):
            if not os.path.exists(self.filename):
                os.makedirs(os.path.dirname(os.path.abspath(self.filename)), exist_ok=True)
                os.close(os.open(self.filename, os.O_CREAT | os.O_WRONLY, 0o600))
            if os.path.isfile(self.filename):
                super().store_string(string)
