"""Model to scene: plain shapes and text, which the canvas and every picture export draw alike."""
