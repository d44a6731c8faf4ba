"""Tests of whether the reported estimate deserves trust, and the verdict they add up to."""
