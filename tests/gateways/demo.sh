#!/usr/bin/env bash
# The README's first command, with an end: the demo must follow its walker.
set -euo pipefail

scripts/run demo --seconds 30 --speed 5 --publish 'tcp://127.0.0.1:*' --web 127.0.0.1:0 | tee build/demo.log
grep -q '"people":\[{' build/demo.log
