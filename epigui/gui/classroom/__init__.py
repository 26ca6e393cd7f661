"""The lesson view, the presentation view, and the dialog in which a lesson is written."""
