"""The options that commands share, each group with the code that reads it."""
