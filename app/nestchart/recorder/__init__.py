"""Runs a Python program and writes its calls.

It imports only the standard library, by relative names, and keeps to Python 3.9: another
interpreter loads it from these files, with no Nestchart installed.
"""
