"""Import paths that were released. The code is in the other packages."""
