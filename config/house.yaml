# A house of 8 m by 7 m with two storeys. Try it without any hardware:
#   rftrack plan -c house.yaml --plot plan.svg
#   rftrack simulate -c house.yaml --out walk.bin --truth walk.truth.csv
# Both floors share one x and y, in metres from the front left corner. y points to the back of the house.
site: house

# Needed only for names, and for storeys that are not 2.8 m apart. The elevation is above floor 0.
floors:
  - {floor: 0, name: downstairs}
  - {floor: 1, name: upstairs, elevation: 2.7}

# A height is above the node's own floor. Mix low sockets with high ones, and put a node in every room.
nodes:
  - {id: 1, x: 0.05, y: 0.6, height: 0.3}
  - {id: 2, x: 2.4, y: 0.05, height: 1.1, name: under the front window}
  - {id: 3, x: 0.05, y: 3.4, height: 1.1}
  - {id: 4, x: 4.45, y: 2.8, height: 0.3, name: behind the television}
  - {id: 5, x: 4.7, y: 0.05, height: 1.1}
  - {id: 6, x: 7.95, y: 0.5, height: 0.3}
  - {id: 7, x: 7.95, y: 3.3, height: 1.1}
  - {id: 8, x: 7.95, y: 6.4, height: 0.3}
  - {id: 9, x: 5.2, y: 6.95, height: 1.1}
  - {id: 10, x: 2.6, y: 6.95, height: 1.1, name: worktop}
  - {id: 11, x: 0.05, y: 6.3, height: 1.1}
  - {id: 12, x: 3.6, y: 4.05, height: 0.3}
  - {id: 13, x: 0.05, y: 0.4, height: 1.1, floor: 1}
  - {id: 14, x: 3.0, y: 0.05, height: 0.3, floor: 1}
  - {id: 15, x: 0.05, y: 3.0, height: 0.3, floor: 1, name: by the bed}
  - {id: 16, x: 4.45, y: 2.0, height: 1.1, floor: 1}
  - {id: 17, x: 5.6, y: 0.05, height: 0.3, floor: 1}
  - {id: 18, x: 7.95, y: 1.0, height: 1.1, floor: 1}
  - {id: 19, x: 7.95, y: 4.4, height: 0.3, floor: 1}
  - {id: 20, x: 7.3, y: 6.95, height: 1.1, floor: 1}
  - {id: 21, x: 4.0, y: 6.95, height: 0.3, floor: 1}
  - {id: 22, x: 0.6, y: 6.95, height: 1.1, floor: 1}
  - {id: 23, x: 0.05, y: 4.8, height: 0.3, floor: 1}
  - {id: 24, x: 2.4, y: 4.05, height: 1.1, floor: 1}

# A zone with `room: true` has walls. On a floor with rooms, what lies in none of them is outdoors.
zones:
  - {name: living room, room: true, polygon: [[0, 0], [4.5, 0], [4.5, 4], [0, 4]]}
  - {name: kitchen, room: true, polygon: [[0, 4], [4.5, 4], [4.5, 7], [0, 7]]}
  - {name: hall, room: true, polygon: [[4.5, 0], [8, 0], [8, 4], [4.5, 4]]}
  - {name: study, room: true, polygon: [[4.5, 4], [8, 4], [8, 7], [4.5, 7]]}
  - {name: sofa, polygon: [[0.2, 1], [1.2, 1], [1.2, 3], [0.2, 3]]}  # No walls: only a place to count people in.
  - {name: bedroom, floor: 1, room: true, polygon: [[0, 0], [4.5, 0], [4.5, 4], [0, 4]]}
  - {name: nursery, floor: 1, room: true, polygon: [[0, 4], [4.5, 4], [4.5, 7], [0, 7]]}
  - {name: landing, floor: 1, room: true, polygon: [[4.5, 0], [8, 0], [8, 5.2], [4.5, 5.2]]}
  - {name: bathroom, floor: 1, room: true, polygon: [[4.5, 5.2], [8, 5.2], [8, 7], [4.5, 7]]}

# Give the middle of each gap in a wall. It is 0.9 m wide unless you say otherwise.
doors:
  - {x: 6.0, y: 0.0}  # The front door.
  - {x: 4.5, y: 1.2}
  - {x: 1.8, y: 4.0, width: 2.0}  # An arch.
  - {x: 5.4, y: 4.0}
  - {x: 7.3, y: 2.2, floor: 0, to_floor: 1}  # The middle of the stairs.
  - {x: 4.5, y: 3.2, floor: 1}
  - {x: 4.5, y: 4.6, floor: 1}
  - {x: 6.0, y: 5.2, floor: 1}

# Where people leave the house.
exits:
  - [[5.5, 0], [6.5, 0], [6.5, 1], [5.5, 1]]
