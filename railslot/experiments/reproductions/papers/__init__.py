"""One module for each paper. Its `rows()` recomputes the paper's published numbers."""
