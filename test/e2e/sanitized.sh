#!/usr/bin/env bash
# Runs the kernels' tests on an addon built with AddressSanitizer and UBSan. Needs gcc.
set -euo pipefail
cd "$(dirname "$0")/../.."
node scripts/setup.js

export MANDELTILE_ADDON="$PWD/build/sanitized.node"
# Forced inlining would make the build half as long again, and finds nothing more.
CC=gcc CFLAGS='-O1 -g1 -Dalways_inline= -fsanitize=address,undefined -fno-sanitize-recover=all' \
  node scripts/build-addon.js --out "$MANDELTILE_ADDON"
# Node itself frees little at its exit, so leaks are not looked for.
ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD="$(gcc -print-file-name=libasan.so)" \
  node node_modules/vitest/vitest.mjs run test/native test/fractal/rounds/plan test/fractal/atlas test/fractal/quadratic/{blocks,interior}
