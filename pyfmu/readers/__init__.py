"""Readers of users' files: each turns one kind of file into a plain record."""
