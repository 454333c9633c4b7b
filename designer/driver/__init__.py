"""Support enumeration and the search loop."""
