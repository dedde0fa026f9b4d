"""The JSON formats of tracers and profilers. A slice or span is one event with an end."""
