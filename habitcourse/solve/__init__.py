"""From equations to numbers: steady states, perturbation and perfect foresight."""
