"""The built-in node types, one to a file."""
