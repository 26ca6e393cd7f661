"""What a project holds if it is a lesson."""
