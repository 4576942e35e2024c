"""The stages of an ensemble: each reads files, calls the physics, and writes files."""
