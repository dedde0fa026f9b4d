"""Scene or model to file: one module per format."""
