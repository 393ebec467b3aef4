"""One module for each subcommand, with its `COMMAND` table and its `main`."""
