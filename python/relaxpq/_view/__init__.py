"""Shows a search at work: as a page, served or saved, or as a picture of its tree."""
