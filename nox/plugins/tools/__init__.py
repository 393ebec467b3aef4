"""An agent's tools as typed namespaces. Unlike a plugin, nothing that a tool says is trusted."""
