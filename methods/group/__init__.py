"""Group velocity from the envelopes of single traces: the filters, and their pipeline."""
