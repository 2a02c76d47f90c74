# shellcheck shell=bash
# How the scripts install what they need. Source it; it changes nothing by itself.

cache="${XDG_CACHE_HOME:-$HOME/.cache}/routemend"
ns3_wheel=ns3==3.44.post0
PATH="$PATH:$HOME/.cargo/bin:$cache/tools/bin"
# For the tools that came from PyPI.
[[ -d $cache/tools ]] && export PYTHONPATH="$cache/tools${PYTHONPATH:+:$PYTHONPATH}"

say() {
    echo "routemend: $*" >&2
}

fail() {
    say "$@"
    exit 1
}

has() {
    command -v "$1" >/dev/null
}

# blocks LANGUAGE PAGE prints the page's code in that language.
blocks() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$2"
}

# follow_page NAME runs the commands of that page of the manual in an empty folder, and stays there.
follow_page() {
    local checkout
    checkout=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cd "$scratch" || exit
    ln -s "$checkout/scripts" "$checkout/examples" .
    blocks sh "$checkout/docs/$1.md" >steps
    bash -euo pipefail steps
}

# Fails without apt, or without root.
apt_install() {
    local as_root=()
    has apt-get || return 1
    if ((EUID != 0)); then
        has sudo && sudo -n true 2>/dev/null || return 1
        as_root=(sudo)
    fi
    say "installing $* with apt"
    # One unreachable package source must not stop the others.
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# pip_install FOLDER REQUIREMENT [OPTION...] unpacks a wheel into the cache, which needs no root.
pip_install() {
    local folder=$1
    shift
    python3 -m pip --version >/dev/null 2>&1 || return 1
    say "unpacking $1 from PyPI into $folder"
    PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --disable-pip-version-check --no-deps --no-compile \
        --only-binary :all: --upgrade --target "$folder" "$@" >&2
}

# need COMMAND[:PACKAGE]... installs the missing ones. By default a Debian package has its command's name.
need() {
    local wanted missing=()
    for wanted; do
        has "${wanted%:*}" || missing+=("$wanted")
    done
    ((${#missing[@]} == 0)) || apt_install "${missing[@]#*:}" || true
    for wanted in "${missing[@]}"; do
        if ! has "${wanted%:*}" && [[ $wanted == cmake ]] && pip_install "$cache/tools" cmake; then
            export PYTHONPATH="$cache/tools${PYTHONPATH:+:$PYTHONPATH}"
        fi
        has "${wanted%:*}" || fail "cannot install ${wanted#*:}; install it (as root: apt-get install ${wanted#*:}) and try again"
    done
}

# need_node_modules FOLDER installs what the folder's lock file names. Only tests and linters use Node.js.
need_node_modules() {
    need npm
    [[ $1/node_modules/.package-lock.json -nt $1/package-lock.json ]] || npm --prefix "$1" ci --silent
}

# Debian's python3 comes without pip, and without the means to make a virtual environment.
need_python() {
    python3 -c 'import ensurepip, pip' 2>/dev/null || apt_install python3-venv python3-pip ||
        fail "needs python3 with pip and venv"
}

# install_wheel FOLDER [REQUIREMENT...] builds routemend's wheel, and installs it in that virtual environment.
install_wheel() {
    local checkout
    checkout=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
    "$checkout/scripts/package-python"
    [[ -x $1/bin/pip ]] || python3 -m venv "$1"
    local pip=("$1/bin/pip" install --quiet --disable-pip-version-check)
    # Each build has the same version, so pip would keep an earlier one.
    "${pip[@]}" --force-reinstall --no-deps "$checkout"/dist/routemend-*.whl
    "${pip[@]}" "$checkout"/dist/routemend-*.whl "${@:2}"
}

install_ns3_wheel() {
    [[ -d $cache/ns3-wheel/ns3 ]] && return
    # Only its C++ half is used, so any Python's wheel will do.
    pip_install "$cache/ns3-wheel" "$ns3_wheel"
}
