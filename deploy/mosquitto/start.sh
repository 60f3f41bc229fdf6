#!/bin/sh
# Runs a tuned Mosquitto whose one user is admin, with DAWN_ADMIN_TOKEN as the password.
#
#   start.sh DIRECTORY ADDRESS PORT
#
# DIRECTORY takes the configuration and the queues. Started by root, Mosquitto becomes the user
# mosquitto, who is given the directory and must be able to reach it.
set -eu
usage="usage: start.sh DIRECTORY ADDRESS PORT"
directory=${1:?$usage} address=${2:?$usage} port=${3:?$usage}
: "${DAWN_ADMIN_TOKEN:?is the password of the user admin}"

umask 077
mkdir -p "$directory"
# Hashed in place, so that the token is on no command line.
printf 'admin:%s\n' "$DAWN_ADMIN_TOKEN" >"$directory/passwords.new"
mosquitto_passwd -U "$directory/passwords.new"
mv "$directory/passwords.new" "$directory/passwords"

cat "$(dirname "$0")/tuning.conf" - >"$directory/mosquitto.conf" <<END
listener $port $address
password_file $directory/passwords
persistence_location $directory/
END

if [ "$(id -u)" = 0 ]; then
  chown mosquitto "$directory" "$directory/passwords"
fi
# Debian keeps mosquitto in a directory that is not on an ordinary user's PATH.
PATH=$PATH:/usr/sbin
exec mosquitto -c "$directory/mosquitto.conf"
