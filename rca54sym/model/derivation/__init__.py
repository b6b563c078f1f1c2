"""From a state in space to its time state, with a proof."""
