"""File to `EventLog`: one module per format, and one table that tells them apart by content."""
