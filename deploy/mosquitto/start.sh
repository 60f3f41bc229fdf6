#!/bin/sh
# Runs a tuned Mosquitto, whose user admin has DAWN_ADMIN_TOKEN as the password.
#
#   start.sh DIRECTORY ADDRESS PORT [LOGINS]
#
# DIRECTORY takes the configuration and the queues. Started by root, Mosquitto becomes the user
# mosquitto, who is given the directory and must be able to reach it.
# LOGINS is where `dawn login mosquitto` writes. Its files are followed as they appear and change.
set -eu
usage="usage: start.sh DIRECTORY ADDRESS PORT [LOGINS]"
directory=${1:?$usage} address=${2:?$usage} port=${3:?$usage} logins=${4:-}
: "${DAWN_ADMIN_TOKEN:?is the password of the user admin}"

has_logins() {
  [ -n "$logins" ] && [ -f "$logins/passwords" ] && [ -f "$logins/acl" ]
}

fingerprint() {
  if has_logins; then cat "$logins/passwords" "$logins/acl" | sha256sum; fi
}

install_logins() {
  # The admin comes from the environment, so the service gets in before any file is written.
  printf '%s\n' "$admin" >"$directory/passwords.new"
  if has_logins; then
    sed '/^admin:/d' "$logins/passwords" >>"$directory/passwords.new"
    cat "$logins/acl" >"$directory/acl.new"
  else
    printf 'user admin\ntopic readwrite #\n' >"$directory/acl.new"
  fi
  if [ "$(id -u)" = 0 ]; then
    chown -h mosquitto "$directory" "$directory/passwords.new" "$directory/acl.new"
  fi
  mv "$directory/acl.new" "$directory/acl"
  mv "$directory/passwords.new" "$directory/passwords"
}

follow_logins() {
  while sleep 1 && kill -0 $$ 2>/dev/null; do
    written=$(fingerprint)
    # In a subshell of its own, any failure, such as a full disk, only puts off the reload.
    if [ "$written" != "$installed" ]; then
      (set -e; install_logins) &
      if wait $! && kill -HUP $$; then installed=$written; fi
    fi
  done
}

umask 077
mkdir -p "$directory"
# Hashed in place, so that the token is on no command line.
printf 'admin:%s\n' "$DAWN_ADMIN_TOKEN" >"$directory/passwords.new"
mosquitto_passwd -U "$directory/passwords.new"
admin=$(cat "$directory/passwords.new")
installed=$(fingerprint)
install_logins

cat "$(dirname "$0")/tuning.conf" - >"$directory/mosquitto.conf" <<END
listener $port $address
password_file $directory/passwords
acl_file $directory/acl
persistence_location $directory/
END

if [ -n "$logins" ]; then
  follow_logins &
fi
# Debian keeps mosquitto in a directory that is not on an ordinary user's PATH.
PATH=$PATH:/usr/sbin
exec mosquitto -c "$directory/mosquitto.conf"
