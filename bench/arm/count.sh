#!/usr/bin/env bash
# Counts the instructions that a second of speech costs on ARM, under qemu, beside Debian's spandsp.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/packages.sh

seconds=20
speech=/usr/share/asterisk/sounds/en_US_f_Allison/demo-congrats.wav

# fetch_spandsp FOLDER ARCHITECTURE: with package lists of its own, so that it needs no root.
fetch_spandsp() {
    [[ ! -d $1/usr ]] || return 0
    mkdir -p "$1"/{lists,archives}/partial
    local apt=(apt-get -qq -o Dir::State::Lists="$1/lists" -o Dir::Cache="$1"
        -o APT::Architecture="$2" -o APT::Architectures="$2" -o APT::Sandbox::User="$(id -un)")
    quietly "${apt[@]}" update || true
    (cd "$1" && "${apt[@]}" download libspandsp-dev:"$2")
    dpkg-deb --extract "$1"/libspandsp-dev_*.deb "$1"
}

# instructions QEMU PROGRAM WHO SECONDS: qemu lists each block of code once, and logs each run of it.
instructions() {
    tail -c +45 "$speech" | "$1" -d in_asm,exec,nochain -D /dev/stdout "${@:2}" | awk '
        /^0x/ { listed++ }
        /^Trace/ { if (listed) size[$3] = listed; listed = 0; total += size[$3] }
        END { printf "%d\n", total }'
}

# count TOOLCHAIN ARCHITECTURE MACHINE QEMU
count() {
    local folder=$PWD/build/arm/$1 who all setup theirs
    quietly cmake -S . -B "$folder" -G Ninja --toolchain "$PWD/cmake/toolchain-$1.cmake" \
        -DTONEDIAL_TOOL=OFF
    quietly cmake --build "$folder" --target tonedial_static
    fetch_spandsp "$folder/spandsp" "$2"
    "$3-gcc" -O2 -static -I engine/include bench/arm/hear.c "$folder/lib/libtonedial.a" \
        "$folder/spandsp/usr/lib/$3/libspandsp.a" -lm -o "$folder/hear"
    for who in spandsp neon; do
        all=$(instructions "$4" "$folder/hear" $who $seconds)
        setup=$(instructions "$4" "$folder/hear" $who 0)
        : "${theirs:=$((all - setup))}"
        awk -v line="$2 $who" -v ours=$((all - setup)) -v theirs="$theirs" -v seconds=$seconds \
            'BEGIN { printf "%-14s %8d instructions a second; spandsp takes %.1f times that\n",
                     line, ours / seconds, theirs / ours }'
    done
}

count aarch64 arm64 aarch64-linux-gnu qemu-aarch64
count armhf armhf arm-linux-gnueabihf qemu-arm
