# shellcheck shell=bash
# What the other scripts and .ci/run share. It prints on standard error only.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build pkg-config libtomlplusplus-dev libcli11-dev libfmt-dev
    libreaderwriterqueue-dev libasound2-dev libncurses-dev libuchardet-dev libsndfile1-dev
    libogg-dev libxmp-dev libarchive-dev libancient-dev libmd-dev libhwy-dev libfluidsynth-dev
    libzmq3-dev ableton-link-dev libsoxr-dev ladspa-sdk liblilv-dev timgm6mb-soundfont)
test_packages=(ccache doctest-dev python3 python3-pyte ncurses-term tmux qemu-system-x86
    busybox-static cpio kmod alsa-utils groff-base python3-numpy fluidsynth sox openmpt123 xmp
    iproute2 python3-zmq swh-plugins mda-lv2 lv2-examples lilv-utils bash-completion zsh fish)
packaging_packages=(dpkg-dev file)

say() {
    echo "${0##*/}: $*" >&2
}

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

# JACK 1 and 2 cannot both be installed, and the one that is there must stay.
if is_installed libjack0; then
    build_packages+=(libjack-dev)
    test_packages+=(jackd1)
else
    build_packages+=(libjack-jackd2-dev)
    test_packages+=(jackd2)
fi

apt_get() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120 "$@")
    if ((EUID == 0)); then
        "${command[@]}" >&2
    elif command -v sudo >/dev/null; then
        sudo "${command[@]}" >&2
    else
        say "there is no sudo here; install these packages as root and run this again"
        exit 1
    fi
}

update_package_lists() {
    # One dead third-party source fails the update, though the packages may all be there.
    apt_get update || say "some package lists could not be updated; going on with the rest"
}

install_packages() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "this needs your system's equivalents of these Debian packages: $*"
        return
    fi
    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    if ((${#missing[@]})); then
        say "installing with apt-get: ${missing[*]}"
        update_package_lists
        apt_get install -y --no-install-recommends "${missing[@]}"
    fi
}

# The oldest usable LLVM, because each version formats and warns a little differently.
choose_llvm() {
    local version
    for version in {16..30}; do
        if command -v "clang-tidy-$version" >/dev/null ||
            [[ $(apt-cache policy "clang-tidy-$version" 2>/dev/null) == *"Candidate: "[0-9]* ]]; then
            echo "$version"
            return
        fi
    done
}

# configure PRESET [CMAKE_ARGUMENT...]
configure() {
    (cd "$root" && cmake --preset "$@" --log-level=WARNING >&2)
}

# build PRESET [CMAKE_ARGUMENT...]
build() {
    (cd "$root" && cmake --build --preset "$@" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >&2)
}

build_midrow() {
    install_packages "${build_packages[@]}"
    [[ -f $root/build/release/build.ninja ]] ||
        configure release -DMIDROW_TESTS=OFF -DMIDROW_WERROR="${MIDROW_WERROR:-OFF}"
    build release --target midrow
}

install_test_packages() {
    install_packages "${build_packages[@]}" "${packaging_packages[@]}" "${test_packages[@]}"
}

# run_tests PRESET [CTEST_ARGUMENT...]
run_tests() {
    local status=0 wrapper=()
    # Before LLVM 18 the sanitizers cannot start under a kernel with wide address randomisation.
    if [[ $1 == *san ]] && setarch -R true 2>/dev/null; then
        wrapper=(setarch -R)
    fi
    (cd "$root" && "${wrapper[@]}" ctest --preset "$@" -j "$(nproc)") || status=$?
    # ctest lists what was skipped, but not why.
    sed -n -e 's/^\(.*\) \.\.\. skipped /SKIPPED \1: /p' -e '/^TEST CASE: /h' \
        -e '/MESSAGE: skipped: /{G;s/.*skipped: \(.*\)\nTEST CASE: *\(.*\)/SKIPPED \2: \1/p}' \
        "$root/build/$1/Testing/Temporary/LastTest.log"
    return $status
}
