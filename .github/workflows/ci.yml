name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm  # as root and on Debian, where .ci/run can install Chromium
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
