#!/usr/bin/env bash
# Installs libmgvi in a temporary folder, then builds and runs the example and
# the C tests against that copy. Needs Go, a C and a C++ compiler, make and pkg-config.
set -euo pipefail
cd "$(dirname "$0")"
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT

make --silent install BUILD="$tmp/build" PREFIX="$tmp"
read -ra mgvi <<<"$(PKG_CONFIG_PATH="$tmp/lib/pkgconfig" pkg-config --cflags --libs mgvi) -Wl,-rpath,$tmp/lib"
strict=(-Wall -Wextra -Wpedantic -Werror)

"${CXX:-c++}" -std=c++11 "${strict[@]}" -fsyntax-only -x c++ mgvi.h
"${CC:-cc}" -std=c99 "${strict[@]}" -o "$tmp/example" example/example.c "${mgvi[@]}"
"$tmp/example" | diff example/output.txt -

# The manual shows that example and that output.
block() { awk -v fence='```'"$1" '$0 == "```" { on = 0 } on; $0 == fence { on = 1 }' ../../docs/c.md; }
block c | diff example/example.c -
block text | diff example/output.txt -

"${CC:-cc}" -std=c11 "${strict[@]}" -pthread -o "$tmp/test" test/*.c "${mgvi[@]}" -lm
"$tmp/test"
