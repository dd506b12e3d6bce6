"""Rerunning notebooks: side by side, and the same on every machine."""
