"""Formulas that a user gives to a worksheet function as text."""
