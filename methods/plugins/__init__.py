"""Methods from the user's own file, module or package: finding their sources, loading them, and calling them."""
