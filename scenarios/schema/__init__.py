"""What a scenario file may say, and reading one. Nothing here simulates or scores."""
