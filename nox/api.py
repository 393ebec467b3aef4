"""The public API. Every name here is a promise to keep it working."""

from nox.engine.outline import read_headers
from nox.engine.program import CompileError
from nox.host.context import RuntimeContext
from nox.host.program import Program
from nox.host.results import Result, ScriptError
from nox.host.runtime import Runtime
from nox.host.session import Session
from nox.permissions.answers import (
    Deferred,
    Denied,
    EnvGrant,
    Extended,
    FileGrant,
    Granted,
    HttpGrant,
    PluginGrant,
)
from nox.permissions.policy import Policy
from nox.permissions.requests import (
    EnvReadVar,
    EnvSystemInfo,
    FileAppend,
    FileCreateDirectory,
    FileDelete,
    FileList,
    FileMetadata,
    FileRead,
    FileWrite,
    HttpDelete,
    HttpGet,
    HttpHead,
    HttpPatch,
    HttpPost,
    HttpPut,
    PermissionRequest,
    PluginRequest,
    ResourceRequest,
)
from nox.permissions.rules import Allow, Deny
from nox.plugins.context import AsyncPluginContext, PluginContext
from nox.plugins.module import Module
from nox.recording.journal import RecordingError
from nox.recording.stored import Recording
from nox.vm.limits import Limits

__all__ = [
    "Allow",
    "AsyncPluginContext",
    "CompileError",
    "Deferred",
    "Denied",
    "Deny",
    "EnvGrant",
    "EnvReadVar",
    "EnvSystemInfo",
    "Extended",
    "FileAppend",
    "FileCreateDirectory",
    "FileDelete",
    "FileGrant",
    "FileList",
    "FileMetadata",
    "FileRead",
    "FileWrite",
    "Granted",
    "HttpDelete",
    "HttpGet",
    "HttpGrant",
    "HttpHead",
    "HttpPatch",
    "HttpPost",
    "HttpPut",
    "Limits",
    "Module",
    "PermissionRequest",
    "PluginContext",
    "PluginGrant",
    "PluginRequest",
    "Policy",
    "Program",
    "Recording",
    "RecordingError",
    "ResourceRequest",
    "Result",
    "Runtime",
    "RuntimeContext",
    "ScriptError",
    "Session",
    "read_headers",
]
