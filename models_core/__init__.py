"""The numerical core: labelled arrays in, frozen results out. No Django, no files, no printing."""
