"""The engine in another process, which has no rights.

- A worker's only way out is one socket. What comes from it is capped, plain and checked.
- Workers are forked from a nursery: a fresh Python with no threads, environment or open files,
  which never runs a script. It ends them, and they end with it, as it does with its host.
- A worker serves one run at a time, so ending it disturbs no other.

The host's side is `remote`, and under it `conversation`, `vetting`, `imports`, `lease`, `pool`,
`worker` and `nursery`. The other is `parent`, `confinement`, `service` and `line`. Both use
`messages`, `wire`, `channel` and `declarations`.
"""

ISOLATIONS = ("none", "process", "fresh")
CONFINEMENTS = ("seccomp", "landlock", "rlimits")
