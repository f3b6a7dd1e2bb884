"""One reader for each format, each giving the same table of readings."""
