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

say "A caller in Styria (OE6) wants OE1KBC in Vienna. The number spells the callsign:"
show tonedial number "${plan[@]}" OE1KBC

say "It becomes tones, and crosses a channel on which the noise is as loud as they are:"
show tonedial generate --call OE1KBC "${plan[@]}" --snr 0 --twist -3 -o call.wav

say "The keys are heard:"
show tonedial detect call.wav

say "And the plan routes them:"
show tonedial dial "${plan[@]}" call.wav
show tonedial dial "${plan[@]}" --json call.wav

say "A misdialled number is refused once, and its tail rings nobody:"
show tonedial dial "${plan[@]}" --keys 775232
