"""The coming weeks of a series of reports. docs/explanation/forecasts.md has the method."""
