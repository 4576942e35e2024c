"""Par and tim files. Everything that touches PINT is here."""
