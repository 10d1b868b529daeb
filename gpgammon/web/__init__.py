"""The local page: a third face of the functions that the commands and the Python API share."""
