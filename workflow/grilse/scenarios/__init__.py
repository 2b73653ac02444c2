"""The fishing scenarios of the thesis, and the selection that they cause."""
