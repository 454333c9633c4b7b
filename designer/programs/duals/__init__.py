"""Analysis banks for a given synthesis bank."""
