"""From a call's name or location to a file and a line, and from there to an editor."""
