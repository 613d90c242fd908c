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
        libipc-run-perl graphviz
}
