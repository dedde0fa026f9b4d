"""The window. Controllers own the state; views show it; a worker process computes it."""
