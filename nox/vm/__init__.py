"""The register machine. It does no I/O and never calls the host: it returns events instead."""
