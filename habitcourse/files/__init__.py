"""Users' files: data tables, and Dynare models in and out."""
