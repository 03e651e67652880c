"""Estimates, distributions, likelihoods and their intervals. Knows no subject."""
