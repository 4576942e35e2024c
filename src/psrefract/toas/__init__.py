"""Real data in and out: tables, feather files, and par and tim files."""
