"""Stage 3: from a sheet or from variables to named vectors and matrices."""
