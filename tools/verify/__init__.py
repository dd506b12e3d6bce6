"""Verifying the book: planted faults, the account of false alarms, and figures as text."""
