"""The sources of a run, which the host reads and a worker only asks for."""

from typing import Any

from nox.analysis.loading import SourceFile, text_of
from nox.engine.bundle import Bundle, Sources, file_of
from nox.syntax.source import Source
from nox.workers.channel import Nonsense

_SOURCE_SIZE = 200


class Supplier:
    """It gives a worker only what the loader gives, for imports of files that it has given."""

    def __init__(self, bundle: Bundle) -> None:
        self._origin = bundle.origin
        self._settled = list(map(file_of, bundle.sources())) if bundle.is_settled else []
        self.begin()

    def begin(self) -> None:
        """For each input of a session too."""
        entry = self._origin.entry
        self._files = {entry.key: entry}
        self._imports: dict[str, dict[str, str]] = {entry.key: {}}
        self._sources: dict[str, Source] = {}
        self._named: dict[str, list[SourceFile]] = {}
        for file in self._settled or [entry]:
            self._named.setdefault(file.name, []).append(file)
        self._located: set[str] = set()
        self._size = entry.size
        self._referred: list[Source] = []
        self.held = 0  # Bytes of what the worker has had the host keep.

    def locate(self, importer_key: str, path: str) -> str:
        if importer_key not in self._files:
            raise Nonsense("an import from a file that it was never given")
        key = self._origin.loader.locate(importer_key, path)
        self._imports[importer_key][path] = key
        self._located.add(key)
        self.held += _SOURCE_SIZE + len(path)
        return key

    def read(self, key: str) -> SourceFile:
        most = self._origin.limits.max_source_size
        if key not in self._located or key in self._files or 0 < most < self._size:
            raise Nonsense("a request for a file that it may not have")
        file = self._origin.loader.read(key, most - self._size if most else None)
        self._files[key], self._imports[key] = file, {}
        self._named.setdefault(file.name, []).append(file)
        self._size += file.size
        return file

    def sources(self) -> Sources:
        """Once they have compiled."""
        return [
            {"key": key, "name": file.name, "text": text_of(file), "imports": self._imports[key]}
            for key, file in reversed(self._files.items())
        ]

    def refer(self, plain: Any) -> Source:
        """Only a session's inputs come with their text. Any other is shown as the host read it."""
        match plain:
            case int(number) if 0 <= number < len(self._referred):
                return self._referred[number]
            case [str(name), str(text)] if not self._origin.entry.name:
                self.held += len(text)
                source = Source(name, text)
            case [str(name), int(length)]:
                known = self._named.get(name, ())
                fitting = (each for each in map(self._source, known) if len(each.text) == length)
                source = next(fitting, None) or Source(name, "")
            case _:
                raise Nonsense("a place in no source")
        self.held += _SOURCE_SIZE + len(name)
        self._referred.append(source)
        return source

    def _source(self, file: SourceFile) -> Source:
        """One for each file, however often it is named."""
        if file.key not in self._sources:
            self._sources[file.key] = Source(file.name, text_of(file))
        return self._sources[file.key]
