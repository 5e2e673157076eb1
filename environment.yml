# For conda and Binder. The dependencies are listed once, in pyproject.toml.
name: convex-course
channels:
  - conda-forge
dependencies:
  - python=3.12  # Binder reads only a pinned version; any from 3.11 on will do
  - pip
  - pip:
      - --editable .
