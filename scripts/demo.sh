#!/usr/bin/env bash
# The whole story: a callsign becomes tones, crosses a noisy channel, is heard, and is routed.
# usage: demo.sh PATH_OF_TONEDIAL
set -euo pipefail

PATH=$(dirname "$(realpath "${1:?give the path of tonedial}")"):$PATH
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

say() { printf '\n%s\n' "$1"; }
show() {
    printf '$ %s\n' "$*"
    "$@"
}
plan=(--plan hamnet-oe-2010 --home OE6)

say "A caller in the region OE6 wants the station OE1KBC. In this plan, a number spells a callsign:"
show tonedial number "${plan[@]}" OE1KBC

say "The number becomes tones, with noise that is as loud as they are:"
show tonedial generate --call OE1KBC "${plan[@]}" --snr 0 --twist -3 -o call.wav

say "The keys are detected:"
show tonedial detect call.wav

say "The plan routes the call:"
show tonedial dial "${plan[@]}" call.wav
show tonedial dial "${plan[@]}" --json call.wav

say "A wrong number is refused, and its remaining keys do not start another call:"
show tonedial dial "${plan[@]}" --keys 775232
