"""The rules of the protocol's lifecycle and of its errors, where pygls leaves them out."""

import logging
import traceback
from json import JSONDecodeError
from typing import Any, NamedTuple

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInternalError
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol

from nox.version import __version__
from nox_lsp.client import Client

_CODES = types.ErrorCodes


class _Malformed(NamedTuple):
    message: dict[str, Any]


class _Protocol(LanguageServerProtocol):
    def __init__(self, *arguments: Any) -> None:
        self.client = Client({})
        self.exit_code = 0
        self._has_begun = False
        super().__init__(*arguments)  # Last, since it reads every property.

    @property
    def is_over(self) -> bool:
        return bool(self._shutdown or self.exit_code)

    def structure_message(self, data: dict[str, Any]) -> object:
        params = data.get("params")
        is_first = data.get("method") == types.INITIALIZE and not self._has_begun
        if is_first and isinstance(params, dict) and "capabilities" in params:
            self.client = Client(params["capabilities"])
            params["capabilities"] = _without_value_sets(params["capabilities"])
        try:
            return super().structure_message(data)
        except JsonRpcException:
            return _Malformed(data)

    def handle_message(self, message: Any) -> None:
        is_malformed = isinstance(message, _Malformed)
        if not is_malformed and not hasattr(message, "jsonrpc"):
            self.refuse(None, _CODES.InvalidRequest, "That is no JSON-RPC 2.0 message.")
            return
        if is_malformed:
            method, number = message.message.get("method"), message.message.get("id")
        else:
            method, number = getattr(message, "method", None), getattr(message, "id", None)
        objection = self._objection(method) if method else None
        if is_malformed and not objection:
            objection = _CODES.InvalidParams, f"The parameters of `{method}` are wrong."
        if objection:
            if method and number is not None:  # A notification is only dropped.
                self.refuse(number, *objection)
            return
        self._has_begun |= method == types.INITIALIZE
        if method == types.EXIT:
            self._exit()
        else:
            super().handle_message(message)

    def refuse(self, number: object, code: types.ErrorCodes, text: str) -> None:
        error = {"code": code.value, "message": text}
        self._send_data({"jsonrpc": self.VERSION, "id": number, "error": error})

    def _exit(self) -> None:
        """pygls would raise `SystemExit`, which loses the code or prints a traceback."""
        self.exit_code = 0 if self._shutdown else 1
        if self.writer:
            self.writer.close()
        self._server.shutdown()  # type: ignore[no-untyped-call]

    def _objection(self, method: str) -> tuple[types.ErrorCodes, str] | None:
        if method == types.EXIT:
            return None
        if self._shutdown:
            return _CODES.InvalidRequest, "The server has been shut down."
        if method == types.INITIALIZE and self._has_begun:
            return _CODES.InvalidRequest, "`initialize` may be sent only once."
        if method != types.INITIALIZE and not self._has_begun:
            return _CODES.ServerNotInitialized, "`initialize` must come first."
        return None


class Connection(LanguageServer):
    protocol: _Protocol

    def __init__(self) -> None:
        super().__init__("nox", __version__, types.TextDocumentSyncKind.Full, None, _Protocol)
        # It logs a traceback for every error that it answers with, be that only a refusal.
        logging.getLogger("pygls").setLevel(logging.CRITICAL)

    def report_server_error(self, error: Exception, source: Any) -> None:
        if isinstance(error, JSONDecodeError | UnicodeDecodeError | RecursionError):
            self.protocol.refuse(None, _CODES.ParseError, "That is not JSON that can be read.")
        elif isinstance(error, JsonRpcInternalError) or not isinstance(error, JsonRpcException):
            traceback.print_exc()
            super().report_server_error(error, source)


def _without_value_sets(capabilities: object) -> object:
    """A value that is unknown must be passed over, but pygls would refuse the whole request."""
    if not isinstance(capabilities, dict):
        return capabilities
    lists = ("valueSet", "contentFormat", "documentationFormat")
    return {
        name: [] if name in lists else _without_value_sets(each)
        for name, each in capabilities.items()
    }
