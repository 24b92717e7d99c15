"""Phase-velocity images of a line of receivers, one to a file, and the pipeline that feeds them."""
