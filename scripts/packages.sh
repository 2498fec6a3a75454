# shellcheck shell=bash
# The Debian packages that each job needs, and how they are got. Sourced by ./run.

declare -A packages=(
    [tool]="gcc libc6-dev cmake ninja-build pkg-config libsndfile1-dev libliquid-dev libpng-dev
            portaudio19-dev libjansson-dev libsqlite3-dev libsodium-dev libcurl4-openssl-dev
            libgsm1-dev libopus-dev libspeexdsp-dev libpcap0.8-dev"
    [gateway]="libuv1-dev libinih-dev libmicrohttpd-dev libssl-dev libprotobuf-c-dev
               protobuf-c-compiler libopus-dev"
    [bench]="libspandsp-dev multimon-ng asterisk-core-sounds-en-wav asterisk-core-sounds-it-wav
             asterisk-moh-opsound-wav"
    [tshark]="tshark"
    [unit]="check libsimde-dev"
    [compare]="sox ffmpeg asterisk-core-sounds-es-wav asterisk-core-sounds-fr-wav
               asterisk-core-sounds-ru-wav"
    [train]="python3-numpy python3-scipy python3-soundfile fluidsynth sox ffmpeg"
    [lint]="git clang-format clang-tidy mypy shellcheck"
    [e2e]="python3-pytest python3-pytest-xdist python3-hypothesis python3-numpy python3-scipy
           python3-selenium chromium chromium-driver sox libsox-fmt-mp3 ffmpeg espeak-ng graphviz
           hamradio-files libasound2-plugins openssl zsh fish groff-base git make python3-pip
           python3-setuptools python3-wheel g++ asterisk-core-sounds-en-wav
           libbcg729-0 libhamlib-utils oathtool curl"
    [clang]="clang libclang-rt-dev python3 python3-numpy"
    [cross]="qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf
             libc6-dev-armhf-cross qemu-system-arm gcc-arm-none-eabi libnewlib-arm-none-eabi"
    [js]="cmake ninja-build clang lld wasi-libc libclang-rt-dev-wasm32 nodejs"
    [deb]="dpkg-dev file"
    [coverage]="gcovr"
    [abi]="abigail-tools python3"
)
# Node from its makers has npm inside, and Debian's package of that would clash with it.
command -v npm >/dev/null || packages[js]+=" npm"

# Installing these would enable services, so they are only unpacked.
servers=(pulseaudio pulseaudio-utils svxlink-server mumble-server kamailio sip-tester mosquitto
    mosquitto-clients alsa-utils)
# Debian 12 and 13 have no Asterisk. These come from Debian 11, and run on the later releases too.
asterisk=(asterisk asterisk-modules libssl1.1 liburiparser1 libxslt1.1 libedit2 libpopt0)

# quietly COMMAND...: shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    echo "$output" >&2
    return 1
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

missing_packages() {
    local job names installed
    names=$(for job in "$@"; do echo "${packages[$job]}"; done | xargs -n 1 | sort -u)
    installed=$(dpkg-query -Wf '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    comm -23 <(echo "$names") <(sort -u <<<"$installed")
}

# install_packages JOB...
install_packages() {
    local job missing
    if ! command -v dpkg-query >/dev/null; then
        echo "run: this is not Debian, so install the like of these yourself:" >&2
        for job in "$@"; do echo "${packages[$job]}"; done | xargs >&2
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "run: there is no sudo, so do this as root: apt-get install ${missing[*]}" >&2
        exit 1
    fi
    echo "run: installing ${missing[*]}" >&2
    # A broken source of other packages must not stop us. If ours are lacking, install says so.
    as_root apt-get update -qq >&2 || true
    quietly as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null
}

# unpack FOLDER CHOOSER APT_OPTION...: unpacks the packages that CHOOSER prints, given apt's command.
# It fetches package lists of its own, so that it needs no root.
unpack() {
    local folder=$1 deb names
    mkdir -p "$folder"/apt/{lists,archives}/partial
    local apt=(apt-get -qq -o Dir::State::Lists="$folder/apt/lists" -o Dir::Cache="$folder/apt"
        -o APT::Sandbox::User="$(id -un)" "${@:3}")
    quietly "${apt[@]}" update || true
    mapfile -t names < <("$2" "${apt[@]}")
    (cd "$folder/apt" && "${apt[@]}" download "${names[@]}") || return
    for deb in "$folder"/apt/*.deb; do dpkg-deb --extract "$deb" "$folder" || return; done
    rm -r "$folder/apt"
}

servers_and_what_they_lack() {
    printf '%s\n' "${servers[@]}"
    "$@" install --simulate --reinstall --no-install-recommends "${servers[@]}" |
        awk '$1 == "Inst" { print $2 }'
}

asterisk_and_its_libraries() {
    printf '%s\n' "${asterisk[@]}"
}

# unpack_asterisk FOLDER: from Debian 11, on the mirror that this machine takes Debian from.
unpack_asterisk() {
    local folder=$1 mirror
    [[ $(cat "$folder/unpacked" 2>/dev/null) != "${asterisk[*]}" ]] || return 0
    # shellcheck disable=SC2016 # apt fills in the field
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Component: main' |
        grep -E '/debian/?$' | head -n 1)
    [[ $mirror ]] || return
    echo "run: unpacking Debian 11's Asterisk" >&2
    rm -rf "$folder"
    mkdir -p "$folder/apt/none"
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bullseye main" \
        >"$folder/apt/sources.list"
    unpack "$folder" asterisk_and_its_libraries -o Dir::Etc::SourceList="$folder/apt/sources.list" \
        -o Dir::Etc::SourceParts="$folder/apt/none" -o Dir::State::Status=/dev/null &&
        echo "${asterisk[*]}" >"$folder/unpacked"
}

# unpack_servers FOLDER: the servers, with every dependency that this machine lacks.
unpack_servers() {
    local folder=$PWD/$1
    if [[ $(cat "$folder/unpacked" 2>/dev/null) != "${servers[*]}" ]]; then
        echo "run: unpacking ${servers[*]} into $1" >&2
        rm -rf "$folder"
        unpack "$folder" servers_and_what_they_lack || return
        echo "${servers[*]}" >"$folder/unpacked"
    fi
    unpack_asterisk "$folder/asterisk" ||
        echo "run: Debian 11's Asterisk cannot be had here, so its tests need an installed one" >&2
}
