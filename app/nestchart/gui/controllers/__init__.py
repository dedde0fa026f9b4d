"""The state of the window, and all that changes it. No controller knows a widget."""
