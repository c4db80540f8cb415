"""OpenStreetMap, and the files of GIS."""
