#!/bin/bash
# The three applications are clean under the checker. The hospital's leaking file is not, nor is misuse of the API.
set -euo pipefail
build=$1
cd "$(dirname "$0")/../.."

check() { "$build/bin/sluice" check --no-cache -p "$build" "$@"; }

check integration/{hospital/main,hospital/mended,blog/main,rainforest/main}.cpp

code=0
findings=$(check integration/hospital/leaking.cpp tests/runtime/api_misuse.cpp) || code=$?
echo "$findings"
[[ $code == 1 ]]
grep -q 'leaking\.cpp:.*\[sluice-abort-channel\]' <<< "$findings"
diff <(grep -no 'sluice-[a-z-]*$' tests/runtime/api_misuse.cpp | sort) \
  <(sed -nE 's/.*api_misuse\.cpp:([0-9]+):.*warning: .*\[(sluice-[a-z-]+)\]$/\1:\2/p' <<< "$findings" | sort -u)
