#!/usr/bin/env bash
# The JavaScript binding: js.sh package, lint or bench. ./run installs what these need.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
root=$PWD out=$PWD/build/js page=$PWD/build/packages/tonedial-page
mkdir -p "$out" build/packages
exec 9>"$out/lock" && flock 9 # tests may ask for the package side by side

cd bindings/js
PATH=$PWD/node_modules/.bin:$PATH
if ! cmp -s package-lock.json node_modules/installed.json; then
    echo "run: installing the JavaScript tools into bindings/js/node_modules" >&2
    quietly npm ci --ignore-scripts --no-audit --no-fund
    cp package-lock.json node_modules/installed.json
fi

compile_engine() {
    quietly cmake -S "$root" -B "$out/wasm" -G Ninja --toolchain "$root/cmake/toolchain-wasm32.cmake" \
        -DTONEDIAL_TOOL=OFF -DTONEDIAL_INSTALL=OFF -DTONEDIAL_WERROR=ON
    quietly cmake --build "$out/wasm" --parallel "$(nproc)"
}

# The engine goes inside each bundle, so that nothing has to be fetched or found beside it.
bundle() {
    esbuild --bundle --log-level=warning --target=es2022 --loader:.wasm=binary \
        --alias:tonedial.wasm="$out/wasm/bin/tonedial.wasm" "$@"
}

make_module() {
    local version
    version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$out/wasm/CMakeCache.txt")
    rm -rf "$out/module"
    bundle src/index.ts --format=esm --outfile="$out/module/tonedial.js"
    tsc -p tsconfig.types.json --outDir "$out/module/types"
    cp package.json "$root/LICENSE" "$out/module"
    sed -E 's/\[([^]]*)\]\([^)]*\)/\1/g; /^## The page/,$d' "$root/docs/javascript.md" \
        >"$out/module/README.md"
    (cd "$out/module" && npm pkg delete devDependencies && npm pkg set version="$version" &&
        quietly npm pack)
    mv "$out/module/tonedial-$version.tgz" "$root/build/packages"
    echo "build/packages/tonedial-$version.tgz"
}

# A plain script and no module, which a browser would not load from a file.
make_page() {
    bundle page/main.ts --format=iife --minify --outfile="$page/page.js"
    cp page/index.html page/page.css "$page"
    echo "build/packages/tonedial-page/index.html"
}

case $1 in
package)
    compile_engine
    make_module
    make_page
    ;;
lint)
    tsc
    quietly biome ci --error-on-warnings
    ;;
bench)
    compile_engine
    bundle bench.ts --format=esm --platform=node --outfile="$out/bench.mjs"
    node "$out/bench.mjs" "$root/build/bin/tonedial-bench-js-peer" "${@:2}"
    ;;
esac
