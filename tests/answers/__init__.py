"""One module per sheet. For each exercise, `Right` has a correct answer that is written unlike the
solution, and `Library` one that lets the library do the work (or None, if it has no such routine).
"""
