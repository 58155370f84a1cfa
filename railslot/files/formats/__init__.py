"""How text, rows, numbers and clock times are written in the files that people save."""
