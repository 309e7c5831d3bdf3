"""Readers for the public benchmark sets. Parts are named by their numbers in the file, from 1."""
