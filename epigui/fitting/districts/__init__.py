"""The fit and forecast of counts by district."""
