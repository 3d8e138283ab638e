"""Lets a build backend see a project as it is, without letting it change anything there."""
