"""What is in a record besides the source's waves: ambient fields and noise."""
