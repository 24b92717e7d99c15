"""Modal theory: roots, mode shapes and what follows from them. The only importer of disba."""
