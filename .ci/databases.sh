# Sourced by .ci/run. Starts throwaway PostgreSQL and MariaDB servers on loopback, and exports their URLs.

free_port() {
  node -e 'const s = net.createServer().listen(0, "127.0.0.1", () => { console.log(String(s.address().port)); s.close(); })'
}

# Neither server runs as root.
as_user() {
  local user=$1
  shift
  if [ "$(id -u)" = 0 ]; then (cd / && runuser -u "$user" -- "$@"); else "$@"; fi
}

start_databases() {
  databases=$(mktemp -d)
  mkdir "$databases/postgres" "$databases/mysql"
  if [ "$(id -u)" = 0 ]; then
    chmod 755 "$databases"
    chown postgres "$databases/postgres"
    chown mysql "$databases/mysql"
  fi

  local port
  port=$(free_port)
  postgres_bin=$(find /usr/lib/postgresql -maxdepth 2 -name bin | sort -V | tail -n 1)
  as_user postgres "$postgres_bin/initdb" -D "$databases/postgres/data" -U postgres -A trust -E UTF8 --locale=C.UTF-8 --no-sync >/dev/null
  as_user postgres "$postgres_bin/pg_ctl" -D "$databases/postgres/data" -w -l "$databases/postgres/log" \
    -o "-p $port -c listen_addresses=127.0.0.1 -c fsync=off -k $databases/postgres" start >/dev/null
  export FIELDWISE_POSTGRES_URL="postgres://postgres@127.0.0.1:$port/postgres"

  port=$(free_port)
  as_user mysql mariadb-install-db --no-defaults --datadir="$databases/mysql/data" --auth-root-authentication-method=normal >/dev/null
  as_user mysql /usr/sbin/mariadbd --no-defaults --datadir="$databases/mysql/data" --socket="$databases/mysql/socket" \
    --port="$port" --bind-address=127.0.0.1 --innodb-flush-log-at-trx-commit=0 >"$databases/mariadb.log" 2>&1 &
  for _ in $(seq 120); do
    mariadb_admin ping >/dev/null 2>&1 && break
    sleep 0.5
  done
  mariadb --no-defaults -u root -S "$databases/mysql/socket" -e 'create database fieldwise character set utf8mb4'
  export FIELDWISE_MYSQL_URL="mysql://root@127.0.0.1:$port/fieldwise"
}

mariadb_admin() {
  mariadb-admin --no-defaults -u root -S "$databases/mysql/socket" "$@"
}

stop_databases() {
  [ -n "${databases:-}" ] || return 0
  as_user postgres "$postgres_bin/pg_ctl" -D "$databases/postgres/data" -m immediate stop >/dev/null || true
  mariadb_admin shutdown || true
  wait
  rm -rf "$databases"
}
