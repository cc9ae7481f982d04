"""Derivations in sympy: dated variables, Lagrangians, log-linearisation and checks."""
