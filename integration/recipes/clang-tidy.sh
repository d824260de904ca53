#!/bin/sh
# Runs Sluice's checks with plain clang-tidy. Usage: clang-tidy.sh PLUGIN -p BUILD_DIR FILE...
set -eu
tidy=${CLANG_TIDY:-clang-tidy}
plugin=$1
shift

# clang-tidy exits 0 when --load fails, so first prove that the checks are there.
if ! "$tidy" --load="$plugin" --checks='-*,sluice-*' --list-checks | grep -q sluice-abort-channel; then
  echo "error: $plugin did not load into $tidy, so nothing was checked" >&2
  exit 2
fi
exec "$tidy" --load="$plugin" --checks='-*,sluice-*' --warnings-as-errors='sluice-*' --header-filter='.*' "$@"
