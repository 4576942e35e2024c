"""Our models in the form that a search in enterprise takes."""
