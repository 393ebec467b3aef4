"""Scripts as tools for a model, over the Model Context Protocol. It needs the extra `mcp`."""
