"""The engine that integrates over the whole scattered image."""
