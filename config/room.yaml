# The least that a site needs: where its nodes are. This is one room of 5 m by 4 m.
# x and y are metres from any corner that you choose. An id is the one that its dongle was given.
nodes:
  - {id: 1, x: 0.0, y: 0.0}
  - {id: 2, x: 1.7, y: 0.0}
  - {id: 3, x: 3.3, y: 0.0}
  - {id: 4, x: 5.0, y: 0.0}
  - {id: 5, x: 5.0, y: 2.0}
  - {id: 6, x: 5.0, y: 4.0}
  - {id: 7, x: 3.3, y: 4.0}
  - {id: 8, x: 1.7, y: 4.0}
  - {id: 9, x: 0.0, y: 4.0}
  - {id: 10, x: 0.0, y: 2.0}
