"""The public API. Every name here is a promise to keep it working."""

from nox.host.context import RuntimeContext
from nox.host.permissions.answers import (
    Deferred,
    Denied,
    EnvGrant,
    Extended,
    FileGrant,
    Granted,
    HttpGrant,
    PluginGrant,
)
from nox.host.permissions.policy import Allow, Deny, Policy
from nox.host.permissions.requests import (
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
from nox.host.plugins.context import AsyncPluginContext, PluginContext
from nox.host.plugins.module import Module
from nox.host.program import CompileError, Program, read_headers
from nox.host.recording.journal import RecordingError
from nox.host.recording.stored import Recording
from nox.host.results import Result, ScriptError
from nox.host.runtime import Runtime
from nox.host.session import Session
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
