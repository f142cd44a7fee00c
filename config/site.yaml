# An example site: a flat of 10 m by 8 m with 20 nodes. Put your own nodes and zones in their place,
# then test the file with 'rftrack check -c FILE'. Only `nodes` is required. Lengths are metres, and
# relative paths start from this file's folder. site-file.md in the manual lists every key.

site: home                  # Names this site in messages and MQTT topics.

serial:
  device: /dev/rftrack      # The udev rule makes this link. A /dev/serial/by-id/ path does as well.

network:                    # 'rftrack provision' gives these to the dongles, so settle them first.
  # Do you have Zigbee or Thread? The dongles disturb them on every channel that is not listed here.
  # These four are the usual ones. hardware.md in the manual says how to find yours.
  avoid_channels: [11, 15, 20, 25]
  # slots: 24               # More than the highest id, so that nodes can be added without redoing the others.
  slot_ms: 2.9              # Time from one transmission to the next.
  idle_slots: 0             # Some firmware rests for 3 slots after each cycle.

nodes:                      # Measure each one from the same corner.
  - {id: 1, x: 0.1, y: 0.1}
  - {id: 2, x: 2.0, y: 0.1}
  - {id: 3, x: 4.0, y: 0.1}
  - {id: 4, x: 6.2, y: 0.1}
  - {id: 5, x: 8.0, y: 0.1}
  - {id: 6, x: 9.9, y: 0.1}
  - {id: 7, x: 9.9, y: 2.2}
  - {id: 8, x: 9.9, y: 4.2}
  - {id: 9, x: 9.9, y: 6.0}
  - {id: 10, x: 9.9, y: 7.9}
  - {id: 11, x: 8.0, y: 7.9}
  - {id: 12, x: 6.0, y: 7.9}
  - {id: 13, x: 4.0, y: 7.9}
  - {id: 14, x: 2.0, y: 7.9}
  - {id: 15, x: 0.1, y: 7.9}
  - {id: 16, x: 0.1, y: 6.0}
  - {id: 17, x: 0.1, y: 4.0}
  - {id: 18, x: 0.1, y: 2.0}
  - {id: 19, x: 3.9, y: 4.6}
  - {id: 20, x: 6.1, y: 3.4}

zones:                      # Corners in order. Zones may overlap.
  - {name: living room, polygon: [[0, 0], [6, 0], [6, 4.5], [0, 4.5]]}
  - {name: kitchen, polygon: [[6, 0], [10, 0], [10, 3.5], [6, 3.5]]}
  - {name: bedroom, polygon: [[0, 4.5], [4, 4.5], [4, 8], [0, 8]]}
  - {name: hall, polygon: [[6, 3.5], [10, 3.5], [10, 8], [4, 8], [4, 4.5], [6, 4.5]]}
  # Whatever moves in an exclusion zone counts toward no zone.
  # - {name: fan, polygon: [[0, 0], [0.8, 0], [0.8, 0.8], [0, 0.8]], exclude: true}

exits:                      # Where people can leave, so that the home soon shows as empty.
  - [[8.5, 6], [10, 6], [10, 8], [8.5, 8]]

tracker:
  filter: fusion
  max_people: 3
  sensitivity: 1            # Lower it if absent people are reported; raise it if people are missed.
  pets: false               # True if a dog lives here.

publish:                    # ZeroMQ. 'rftrack listen' prints what is published.
  endpoint: tcp://127.0.0.1:5556
  rate_hz: 20               # Positions a second; 0 for one with every transmission.

# The floor-plan page. 'rftrack setup -c FILE --lan' opens it to the home network, behind a token.
# web:
#   listen: 127.0.0.1:8080

# Occupancy for Home Assistant.
# mqtt:
#   host: 127.0.0.1
#   port: 1883
#   username: rftrack
#   password_file: mqtt-password
