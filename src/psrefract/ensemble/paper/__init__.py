"""The figures, the table and the claims of Shannon & Cordes (2017), over an ensemble."""
