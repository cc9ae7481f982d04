"""Taking models to data: likelihood, sampling and GMM."""
