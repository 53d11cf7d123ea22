"""Authority flow. Arrays in, arrays out: no files, SQL or widgets."""
