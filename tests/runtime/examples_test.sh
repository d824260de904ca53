#!/bin/bash
# Runs the example applications on SQLite, and `sluice recover` on what a dead coordinator leaves behind.
set -euo pipefail
bin=$1
source_root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# expect EXIT_CODE PATTERN COMMAND...
expect() {
  local wanted=$1 pattern=$2 code=0 output
  shift 2
  output=$("$@" 2>&1) || code=$?
  if [[ $code != "$wanted" || ! $output =~ $pattern ]]; then
    printf '%s: wanted exit %s and /%s/, got exit %s and:\n%s\n' "$*" "$wanted" "$pattern" "$code" "$output"
    exit 1
  fi
}

expect 0 '^remind patient 4 at 4 Elm Street.remind patient 8 at 8 Elm Street$' "$bin/hospital" hospital.db
expect 0 'alice: buzz \| carol: More fizz! \| dave: Enough buzz\..bob: fizz' "$bin/blog" blog.db
cp "$source_root/integration/rainforest/federated.json" .
expect 0 'bounced.balance of fred: (700.balance of gloria: 1000|1000.balance of gloria: 700)' \
  "$bin/rainforest" federated.json
expect 2 'missing/hospital.db: unable to open' "$bin/hospital" missing/hospital.db

expect 0 '^Nothing is in doubt' "$bin/sluice" recover federated.json
expect 2 'typo.db: unable to open' "$bin/sluice" recover typo.db
expect 2 'excludes' "$bin/sluice" recover --list --force federated.json

# abandon ID LOG: a stage that a dead process prepared at the bank, in the format of docs/storage.md.
abandon() {
  sqlite3 bank.db "INSERT INTO sluice_prepared VALUES ('b$1', '$1', '$2', 1, 0, x'02' || 'b$1' || x'001501', x'')"
}
log=$(sqlite3 rainforest.db "SELECT value FROM sluice_meta WHERE name = 'log'")
abandon 1 "$log"
abandon 2 "$log"
sqlite3 rainforest.db "INSERT INTO sluice_decisions VALUES ('2', 'commit b2')"
expect 1 "1 at store 'bank'.*to be rolled back.*to be committed.2 stages are" "$bin/sluice" recover --list federated.json
expect 1 'another decision log' "$bin/sluice" recover --force bank.db
expect 0 'ago: rolled back.*ago: committed.Nothing is in doubt' "$bin/sluice" recover federated.json
expect 0 '^Nothing is in doubt' "$bin/sluice" recover --list federated.json
