"""The Results tab, and the briefing that it hands on."""
