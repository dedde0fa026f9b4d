"""`CallLog` to model: contexts, and the two miners, which mine each one alone."""
