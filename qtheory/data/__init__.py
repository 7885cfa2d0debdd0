"""Real queues: reading their files, and estimating and checking a model from them."""
