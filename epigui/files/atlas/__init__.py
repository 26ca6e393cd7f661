"""Any town, region or country, with no network: the search, and the map that is cut from the data."""
