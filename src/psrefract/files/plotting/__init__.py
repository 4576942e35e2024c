"""The style of every figure, and what more than one job draws."""
