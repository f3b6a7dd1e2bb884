"""A regular package, because a dependency of iohinspector installs a `tests` of its own, which would shadow ours."""
