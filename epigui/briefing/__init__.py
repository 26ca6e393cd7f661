"""The briefing: an answer as pages to hand on."""
