# shellcheck shell=bash
# The Debian packages that each job needs, and how they are got. Sourced by ./run.

declare -A packages=(
    [tool]="gcc libc6-dev cmake ninja-build pkg-config libsndfile1-dev libliquid-dev libpng-dev
            portaudio19-dev libjansson-dev libsqlite3-dev libsodium-dev libcurl4-openssl-dev"
    [gateway]="libuv1-dev libinih-dev libmicrohttpd-dev libssl-dev libprotobuf-c-dev
               protobuf-c-compiler libopus-dev"
    [bench]="libspandsp-dev multimon-ng asterisk-core-sounds-en-wav asterisk-moh-opsound-wav"
    [unit]="check"
    [lint]="git clang-format clang-tidy mypy shellcheck"
    [e2e]="python3-pytest python3-pytest-xdist python3-hypothesis python3-numpy python3-scipy
           python3-selenium chromium chromium-driver sox libsox-fmt-mp3 ffmpeg espeak-ng graphviz
           hamradio-files libasound2-plugins openssl zsh fish groff-base git make python3-pip
           python3-setuptools python3-wheel asterisk-core-sounds-en-wav"
    [packaging]="g++ clang dpkg-dev file abigail-tools qemu-user gcc-aarch64-linux-gnu
                 libc6-dev-arm64-cross gcc-arm-linux-gnueabihf libc6-dev-armhf-cross"
)

# Installing these would enable services, so they are only unpacked.
servers=(pulseaudio pulseaudio-utils svxlink-server mumble-server kamailio sip-tester)

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# install_packages JOB...
install_packages() {
    local job name missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "run: this is not Debian, so install the like of these yourself:" >&2
        for job in "$@"; do echo "${packages[$job]}"; done | xargs >&2
        return
    fi
    for job in "$@"; do
        for name in ${packages[$job]}; do
            [[ $(dpkg-query -Wf '${db:Status-Abbrev}' "$name" 2>/dev/null) == ?i* ]] ||
                missing+=("$name")
        done
    done
    ((${#missing[@]})) || return 0
    echo "run: installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# unpack_servers FOLDER: the servers, with every dependency that this machine lacks.
unpack_servers() {
    local folder=$1 deb needed
    [[ $(cat "$folder/unpacked" 2>/dev/null) != "${servers[*]}" ]] || return 0
    echo "run: unpacking ${servers[*]} into $folder" >&2
    as_root apt-get update -qq >&2
    mapfile -t needed < <(apt-get install --simulate --reinstall --no-install-recommends \
        "${servers[@]}" | awk '$1 == "Inst" { print $2 }')
    rm -rf "$folder"
    mkdir -p "$folder/debs"
    (cd "$folder/debs" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "${needed[@]}")
    for deb in "$folder"/debs/*.deb; do dpkg-deb --extract "$deb" "$folder"; done
    rm -r "$folder/debs"
    echo "${servers[*]}" >"$folder/unpacked"
}
