# Checked against the workflow schema, but not yet run on GitHub.
# GitHub may disable a workflow with a schedule after 60 idle days, so book.yml must have none.
name: newest

on:
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  # The library leans on private parts of its dependencies, and users install the newest of each.
  # The stored outputs belong to the pinned versions, so this reruns the verdicts without nbval.
  newest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - run: make .venv/.ready
      - run: .venv/bin/uv pip install --python .venv --upgrade -e ".[notebook,cluster]"
      - run: make library
      - run: make book
