#!/usr/bin/env bash
# The engine's line coverage by its own unit tests. Lists the lines that none runs, and fails if
# they are more than 5%. A kernel that this CPU cannot run counts against it.
set -euo pipefail
cd "$(dirname "$0")/.."

build=build/coverage
CC=gcc cmake -S . -B $build -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_C_FLAGS="-O0 --coverage" -DTONEDIAL_TESTS=ON >/dev/null

# The suites that are named after a folder of engine/, or after all of it.
parts=$(find engine -maxdepth 1 -type d -printf '%f\n' | paste -sd '|')
pattern="^($parts)_"
ninja -C $build -t targets | cut -d: -f1 | grep -E "$pattern.*_test$" |
    xargs ninja -C $build --quiet
find $build -name '*.gcda' -delete
ctest --test-dir $build --parallel "$(nproc)" --output-on-failure -R "$pattern"
gcovr --filter engine/ --fail-under-line 95 $build/engine
