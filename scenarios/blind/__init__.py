"""Blind sets: a scenario's records written out for any program, and that program's answers scored."""
