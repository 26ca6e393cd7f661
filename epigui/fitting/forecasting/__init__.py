"""The coming weeks of a series of reports. docs/forecasts.md has the method."""
