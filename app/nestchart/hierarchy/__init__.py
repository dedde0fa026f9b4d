"""`EventLog` to `CallLog`: one module per heuristic."""
