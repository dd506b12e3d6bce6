"""Making the site: what the book adds to Sphinx, and what a reader can download."""
