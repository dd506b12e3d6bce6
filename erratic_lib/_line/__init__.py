"""The public functions on the line. Each validates, calls the engine, and wraps the result."""
