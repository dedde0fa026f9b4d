"""Settings to results, each stage cached: the one path for the API, the CLI and the window."""
