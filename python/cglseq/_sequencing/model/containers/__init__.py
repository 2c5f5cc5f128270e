"""Costs that come with names, or without a square: tables, dicts, graphs and sparse matrices.

What is known here about labels and captions also serves the readers of files.
"""
