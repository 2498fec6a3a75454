#!/usr/bin/env bash
# The README's table of hearing: tonedial beside its peers, each with its stock settings. Arguments
# go to `tonedial vectors compare`. The detector's weights are never fitted on these sounds.
set -euo pipefail
cd "$(dirname "$0")/.."

sounds=(--music /usr/share/asterisk/moh)
for voice in en_US_f_Allison es_MX_f_Allison fr_CA_f_June ru_RU_f_IvrvoiceRU; do
    sounds+=(--speech "/usr/share/asterisk/sounds/$voice")
done

# multimon-ng reads a WAV through sox, whose dither is random without -R.
build/bin/tonedial vectors compare --summary -o build/compare.html --timeout 300 "${sounds[@]}" \
    'spandsp=build/bin/tonedial-bench-spandsp {}' \
    'multimon-ng=SOX_OPTS=-R multimon-ng -q -a DTMF -t wav {}' \
    'plain Goertzel=build/bin/tonedial-bench-goertzel {}' "$@"
