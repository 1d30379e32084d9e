"""Figures, tables and templates of the chapter."""
