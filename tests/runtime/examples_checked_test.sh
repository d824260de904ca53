#!/bin/bash
# The three applications are clean under the checker, and the hospital's leaking file is not.
set -euo pipefail
build=$1
cd "$(dirname "$0")/../../integration"

"$build/bin/sluice" check --no-cache -p "$build" hospital/main.cpp hospital/mended.cpp blog/main.cpp rainforest/main.cpp

code=0
findings=$("$build/bin/sluice" check --no-cache -p "$build" hospital/leaking.cpp) || code=$?
echo "$findings"
[[ $code == 1 && $findings == *'[sluice-abort-channel]'* ]]
