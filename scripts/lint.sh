#!/usr/bin/env bash
# The linters, on the files given or on the whole project. Needs a build in build/.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

if (($#)); then
    files=$(find "$@" -type f) || exit
else
    files=$(find . -type f -not -path './build*' -not -path './.git/*' \
        -not -path '*/node_modules/*' -printf '%P\n')
fi
[[ -f build/compile_commands.json ]] || { echo "lint: run ./run build first" >&2 && exit 2; }
matching() { grep -E "$1" <<<"$files" || true; }

# A finding does not hide those of the later linters.
status=0
trap 'status=1' ERR

# Debian 12 has no ruff: it comes from conda-forge or from PyPI, whichever this machine can use.
find_ruff() {
    local ruff='ruff==0.16.*' # another series may format differently
    PATH=$PWD/build/ruff/bin:$PATH
    command -v ruff >/dev/null && return
    echo "lint: installing ruff into build/ruff" >&2
    if command -v micromamba >/dev/null; then
        micromamba create -q -y -p "$PWD/build/ruff" -c conda-forge "$ruff" >/dev/null
    else
        /usr/bin/python3 -m pip install -q --retries 0 --target build/ruff "$ruff" 2>/dev/null
    fi
}

matching '\.[ch]$' | xargs -r clang-format --dry-run --Werror
/usr/bin/python3 scripts/includes.py
# Only what the build compiles: another CPU's kernel cannot be parsed with this one's flags.
matching '\.c$' | while read -r file; do
    if grep -qF "/$file\"" build/compile_commands.json; then echo "$file"; fi
done | xargs -r -P "$(nproc)" -n 4 clang-tidy -p build --quiet 2> >(grep -v ' generated\.$' >&2)
matching '(^run|/run|\.sh)$' | xargs -r shellcheck -x
matching '\.py$' | { grep -v '^tests/' || true; } | xargs -r /usr/bin/python3 -m mypy --strict --no-error-summary
[[ -z $(matching '^bindings/js/') ]] || scripts/js.sh lint
if find_ruff; then
    matching '\.py$' | xargs -r ruff check -q
    matching '\.py$' | xargs -r ruff format -q --diff
elif [[ -n ${CI:-} ]]; then
    echo "lint: ruff could not be installed" >&2
    status=1
else
    echo "lint: SKIPPED ruff, which could not be installed; put it on PATH to run it" >&2
fi
exit $status
