"""What the controls of a lesson do to its project."""
