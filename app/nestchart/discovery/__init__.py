"""`CallLog` to model: contexts, and the Inductive Miner that mines each one alone."""
