"""From what the checks found to each probe's state and the reference's standing."""
