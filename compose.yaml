# rftrack in a container. docs/install.md has the steps.
services:
  rftrack:
    build: .
    image: rftrack
    restart: unless-stopped
    user: "1000:1000"       # The owner of ./data: `id -u` and `id -g`.
    group_add: ["20"]       # The group of the base station's device, dialout on Debian: `stat -Lc %g DEVICE`.
    devices:                # Before the colon, put your base station from `ls /dev/serial/by-id/`.
      - /dev/serial/by-id/usb-rftrack_rftrack_base_station_SERIAL-if00:/dev/rftrack
    volumes:
      - ./data:/data        # The whole folder, or the page cannot save the site file.
    ports:
      - "8080:8080"         # The page, which asks for its token. "127.0.0.1:8080:8080" keeps it to this machine.
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges"]
    stop_grace_period: 30s  # To save what it has learned.
