# .github/workflows/sluice.yml: findings appear under Security > Code scanning, and on pull requests.
# Set the repository variable SLUICE_DEB_URL to where you keep the package that `cpack` built.
name: Sluice
on: [push, pull_request]
permissions:
  actions: read
  contents: read
  security-events: write
jobs:
  check:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - name: Install
        env:
          SLUICE_DEB_URL: ${{ vars.SLUICE_DEB_URL }}
        run: |
          apt-get update && apt-get install -y ca-certificates cmake curl g++ git make
          curl -fsSL -o /tmp/sluice.deb "$SLUICE_DEB_URL" && apt-get install -y /tmp/sluice.deb
      - uses: actions/checkout@v4
      # Exit 1 means findings and 2 that something was not checked, the plugin not running included. Both fail.
      - name: Check
        run: |
          cmake -S . -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
          sluice check -p build --sarif sluice.sarif
      - if: ${{ !cancelled() && hashFiles('sluice.sarif') != '' }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: sluice.sarif
          category: sluice
