"""The public functions for real data. They take and give DataFrames, and write no files."""
