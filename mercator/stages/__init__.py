"""The built-in plugins, one in each module whose name has no leading underscore."""
