"""The longer work behind the namespaces. Each module is loaded when a script first needs it."""
