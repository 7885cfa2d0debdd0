"""A course as its students get it: the lessons that are listed or cited, run afresh, with nothing that is held back."""
