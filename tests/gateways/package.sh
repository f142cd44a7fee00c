#!/usr/bin/env bash
# Builds the package, installs it, uses it and purges it. Only for a root of scripts/test-gateways.
set -euo pipefail

package=$(scripts/package)
apt-get -q install --yes --reinstall --no-install-recommends "$package"
set -x
id rftrack
test "$(stat --format '%a %G' /etc/rftrack)" = '2775 rftrack'
test -L /etc/systemd/system/multi-user.target.wants/rftrack.service
test -f /usr/lib/udev/rules.d/78-rftrack.rules
test -f /usr/share/rftrack/firmware/rftrack-cc2531.hex
test -f /usr/share/rftrack/firmware/rftrack-cc2531.bin
# This also finds a command of the unit that is not installed.
systemd-analyze verify --man=no rftrack.service

cp /usr/share/doc/rftrack/examples/site.yaml /etc/rftrack/
runuser -u rftrack -- rftrack check -c /etc/rftrack/site.yaml

apt-get -q purge --yes rftrack
test ! -e /usr/bin/rftrack
rm /etc/rftrack/site.yaml # Fails if the purge took it.
