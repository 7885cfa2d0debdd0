"""Copies of a course that are kept up to date without losing their owner's work: a student's, or an instructor's."""
