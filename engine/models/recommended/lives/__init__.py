"""The network that knows how lives and successions go, from simulated markets."""
