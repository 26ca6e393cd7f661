"""Reads reported case counts from tables as they really come. docs/reference/case-files.md gives the rules."""
