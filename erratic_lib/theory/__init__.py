"""Formulas for the model on the line: the paper's bounds, and our exact results."""
