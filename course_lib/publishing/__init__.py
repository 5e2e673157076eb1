"""The course in other forms: a copy of one's own, JupyterLab, slides, and a static book."""
