"""Stands in for setuptools and distutils while a setup.py runs. It records, and builds nothing."""
