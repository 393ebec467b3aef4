"""Paths as the client spells them, which may be as URIs."""

from pathlib import Path

from pygls.uris import to_fs_path

from nox.dap.connection import Message


def own_path(client: Message, path: str) -> str:
    is_uri = client.get("pathFormat") == "uri" and path[:5].lower() == "file:"
    return (is_uri and to_fs_path(path)) or path


def client_path(client: Message, path: str) -> str:
    return Path(path).absolute().as_uri() if client.get("pathFormat") == "uri" else path
