# This follows the documentation of Read the Docs, but has not been run there.
version: 2

build:
  os: ubuntu-24.04
  tools:
    python: "3.12"
    rust: latest
  jobs:
    install:
      - python -m pip install "pip>=25.1"
      - python -m pip install --group docs .

sphinx:
  configuration: docs/conf.py
  fail_on_warning: true
