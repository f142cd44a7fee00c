# The daemon and its tools. docs/install.md says how to run it.
ARG BASE=debian:bookworm-slim

FROM $BASE AS build
WORKDIR /src/rftrack
COPY scripts/install-packages scripts/packages.txt scripts/
RUN scripts/install-packages build libraries firmware image
COPY . .
ARG CMAKE_BUILD_PARALLEL_LEVEL
ENV LANG=C.UTF-8
RUN scripts/build release && cmake --install build/release --prefix /out --strip
# The packages that hold the libraries which the program links, by their names in this release of Debian.
RUN dpkg-shlibdeps -O /out/bin/rftrack >/out/shlibs && sed -i 's/^shlibs:Depends=//' /out/shlibs

FROM $BASE
COPY --from=build /out/shlibs /usr/share/rftrack/depends
RUN apt-get -q update \
    && DEBIAN_FRONTEND=noninteractive apt-get -q satisfy --yes --no-install-recommends \
       ca-certificates "$(cat /usr/share/rftrack/depends)" \
    && apt-get clean && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 1000 --user-group --groups dialout --home-dir /data rftrack \
    && install -d -o rftrack -g rftrack /data
COPY --from=build /out/bin/rftrack /usr/bin/
COPY --from=build /out/share/rftrack /usr/share/rftrack
COPY --from=build /out/share/doc/rftrack/examples /usr/share/rftrack/examples

USER rftrack
# The site file, its secrets, and state/. Mount the folder: a file that is mounted by itself cannot be replaced.
VOLUME /data
WORKDIR /data
# Where `status` and `calibrate` look for the daemon's control socket. Any user can write there.
ENV XDG_RUNTIME_DIR=/tmp
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["rftrack", "status"]
ENTRYPOINT ["rftrack"]
CMD ["run", "-c", "/data/site.yaml", "--state-dir", "/data/state", "--control", "/tmp/rftrack.control"]
