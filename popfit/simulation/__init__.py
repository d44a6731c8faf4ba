"""Simulation from rates that the user supplies, without a fit."""
