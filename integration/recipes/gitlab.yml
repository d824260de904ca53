# Add to .gitlab-ci.yml. Set the CI variable SLUICE_DEB_URL to where you keep the package that `cpack` built.
sluice:
  image: debian:12
  before_script:
    - apt-get update && apt-get install -y ca-certificates cmake curl g++ make
    - curl -fsSL -o /tmp/sluice.deb "$SLUICE_DEB_URL"
    - apt-get install -y /tmp/sluice.deb
  # Exit 1 means findings and 2 that something was not checked, the plugin not running included. Both fail.
  script:
    - cmake -S . -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
    - sluice check -p build --sarif sluice.sarif
  cache:
    key: sluice
    paths: [build/.cache/sluice]
    when: always
  artifacts:
    paths: [sluice.sarif]
    when: always
