"""Finding plugins, calling them, and holding them to their contracts."""
