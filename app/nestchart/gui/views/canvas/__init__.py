"""The diagram: a viewport that pans and zooms, what it shows of the model, and its minimap."""
