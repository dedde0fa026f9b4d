"""Data in the form that views need."""
