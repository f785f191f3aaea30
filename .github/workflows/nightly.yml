name: Nightly regression

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  nightly:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Build, sweep, verify and compare
        run: scripts/nightly.sh
      - name: Keep the page, the JUnit XML and the results
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: nightly
          path: results/nightly
