# Sourced by the scripts here. Moves to the top of the checkout.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# The server refuses to run as root, so root lends its work to the postgres user.
as_server_user() {
    if [ "$(id -u)" = 0 ]; then
        setpriv --reuid=postgres --regid=postgres --init-groups "$@"
    else
        "$@"
    fi
}

give_to_server_user() {
    [ "$(id -u)" != 0 ] || chown -R postgres: "$@"
}

# Makes a temporary directory that the server's user can get into, or says why it cannot.
scratch_directory() {
    local parent=${TMPDIR:-/tmp} directory
    if ! as_server_user test -x "$parent"; then
        echo "The server's user cannot get into $parent. Set TMPDIR to a folder that it can." >&2
        return 1
    fi
    directory=$(mktemp -d "$parent/tpset-$1.XXXXXX")
    [ "$(id -u)" != 0 ] || { chgrp postgres "$directory" && chmod g+x "$directory"; }
    echo "$directory"
}

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; assuming the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} != 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    # One unreachable source need not stop us; the installation says if it matters.
    as_root apt-get -qq update || true
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# A compiler, a server and its headers. Sets PG_CONFIG to the newest server unless it is set.
need_postgresql() {
    local server
    need_packages g++ make
    [ -z "${PG_CONFIG:-}" ] || return 0
    compgen -G '/usr/lib/postgresql/*/bin/postgres' >/dev/null || need_packages postgresql
    server=$(printf '%s\n' /usr/lib/postgresql/*/bin/postgres | sort -V | tail -n 1)
    if [ -e "$server" ]; then
        need_packages "postgresql-server-dev-$(basename "${server%/bin/postgres}")"
        export PG_CONFIG=${server%/postgres}/pg_config
    fi
}

# All that scripts/test builds and runs with.
need_test_packages() {
    need_postgresql
    need_packages git pkgconf libpqxx-dev libcsv-dev libgtest-dev librapidcheck-dev libbdd-dev \
        libipc-run-perl libdbd-pg-perl graphviz
}

# Mirrors PostgreSQL's directories under a prefix, and installs tpset there. Further arguments are
# for make.
install_in_mirror() {
    local prefix=$1 pg_config=${PG_CONFIG:-pg_config} directory
    shift
    for directory in "$("$pg_config" --sharedir)" "$("$pg_config" --pkglibdir)"; do
        mkdir -p "$prefix$directory"
        cp -Rs "$directory/." "$prefix$directory"
    done
    find "$prefix" -name 'tpset*' -type l -delete
    # The programs find their files relative to their own real path, so they alone are copied.
    directory=$("$pg_config" --bindir)
    mkdir -p "$prefix$directory"
    cp -RL --remove-destination "$directory/." "$prefix$directory"
    make -s -j"$(nproc)" install PG_CONFIG="$pg_config" DESTDIR="$prefix" "$@"
    chmod -R a+rX "$prefix"
}
