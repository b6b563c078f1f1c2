"""What is made for a paper: the exported document and the figures."""
