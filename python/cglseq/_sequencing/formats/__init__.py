"""Instances, plans and orders, from files and tables and into files."""
