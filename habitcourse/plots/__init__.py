"""Figures, in one style: static, with a slider, and with live widgets."""
