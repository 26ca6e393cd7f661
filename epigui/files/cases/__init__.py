"""Reads reported case counts from tables as they really come. docs/cases.md gives the rules."""
