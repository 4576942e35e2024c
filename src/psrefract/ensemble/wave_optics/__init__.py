"""Wave optics, and the scores that it gives the engines."""
