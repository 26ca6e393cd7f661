"""Incubation, quarantine and vaccine (Gang, Liu, Li and Zhao, 2015)."""
