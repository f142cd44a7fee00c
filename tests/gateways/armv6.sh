#!/usr/bin/env bash
# Links the program with the compiler flags of 32-bit Raspberry Pi OS, and tracks a walk with it under qemu.
# The libraries are Debian's armhf ones, which are for ARMv7, so the result would not run on an ARMv6 board.
set -euo pipefail

scripts/install-packages build armv6
scripts/make-sysroot armhf libraries
scripts/build armv6
objects=$(find build/armv6/daemon -name '*.o' -exec arm-linux-gnueabihf-readelf --arch-specific {} +)
echo "Objects by architecture: $(grep Tag_CPU_arch: <<<"$objects" | sort | uniq -c | xargs)"
arm-linux-gnueabihf-readelf --dynamic build/armv6/rftrack | grep libatomic

rftrack=(qemu-arm -L build/armhf-sysroot build/armv6/rftrack)
walk=tests/program/samples/short-walk
"${rftrack[@]}" replay $walk/capture.bin -c $walk/site.yaml --out build/armv6/track.csv
"${rftrack[@]}" eval build/armv6/track.csv --truth $walk/track.csv --json | tee build/armv6/score.json
grep -q '"rmse_m": *0\.[012]' build/armv6/score.json
