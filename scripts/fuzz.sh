#!/usr/bin/env bash
# The fuzz targets of tests/fuzz, under AddressSanitizer and UndefinedBehaviorSanitizer.
#
#   scripts/fuzz.sh                      each for a fixed count of runs from a fixed seed
#   scripts/fuzz.sh SECONDS [TARGET...]  each for that long, going on from earlier runs' inputs
#
# An input that breaks something is kept in build/fuzz/found/. Give it to the target's program in
# build/fuzz/tests/ to see the fault again.
set -euo pipefail
cd "$(dirname "$0")/.."

# Each about two seconds' worth.
declare -A brief_runs=([plan]=1000 [map]=1000 [address]=20000 [settings]=1000 [csv]=5000
    [rtp]=20000 [usrp]=20000 [mumble]=20000 [wave]=10000 [redact]=5000 [detector]=200
    [capture]=1000 [frame]=5000 [manifest]=5000)

build=build/fuzz
seconds=${1:-}
targets=("${@:2}")
((${#targets[@]})) || targets=("${!brief_runs[@]}")

CC=clang cmake -S . -B $build -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_C_FLAGS=-O1 -DTONEDIAL_GATEWAY=ON -DTONEDIAL_TESTS=ON \
    -DTONEDIAL_SANITIZE=address,undefined,fuzzer-no-link >/dev/null
cmake --build $build --parallel "$(nproc)" --target "${targets[@]/%/_fuzz}" -- --quiet
mkdir -p $build/found

for target in "${targets[@]}"; do
    if [[ $seconds ]]; then
        inputs=$build/inputs/$target bound=(-max_total_time="$seconds")
    else
        inputs=$build/brief bound=(-seed=1 -runs="${brief_runs[$target]}" -reload=0)
        rm -rf $inputs
    fi
    /usr/bin/python3 tests/fuzz/seeds.py "$target" "$inputs"
    log=$build/$target.log
    if ! "$build/tests/${target}_fuzz" "${bound[@]}" -timeout=300 \
        -artifact_prefix="$build/found/$target-" "$inputs" </dev/null >"$log" 2>&1; then
        grep -v '^#[0-9]' "$log" >&2
        exit 1
    fi
    echo "fuzz: $target: $(tail -n 1 "$log")"
done
