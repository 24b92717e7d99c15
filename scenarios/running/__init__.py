"""Cases: how each is run, in what order, on which workers, and how finished ones are kept."""
