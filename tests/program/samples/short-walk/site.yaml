# Made up by 'rftrack simulate'.
site: simulated
network: {channels: [26, 11, 21, 16]}
nodes:
  - {id: 1, x: 3.35, y: 0}
  - {id: 2, x: 5.71, y: 0}
  - {id: 3, x: 6.48, y: 2.25}
  - {id: 4, x: 6.38, y: 4.62}
  - {id: 5, x: 3.87, y: 4.62}
  - {id: 6, x: 0.78, y: 4.62}
  - {id: 7, x: 0, y: 2.15}
  - {id: 8, x: 0, y: 0.3}
  - {id: 9, x: 3.15, y: 2.82}
  - {id: 10, x: 1.13, y: 1.23}
zones:
  - {name: kitchen, polygon: [[0, 0], [3.28, 0], [3.28, 2.76], [0, 2.76]]}
  - {name: living room, polygon: [[3.28, 0], [6.48, 0], [6.48, 2.76], [3.28, 2.76]]}
  - {name: bedroom, polygon: [[0, 2.76], [3.28, 2.76], [3.28, 4.62], [0, 4.62]]}
  - {name: study, polygon: [[3.28, 2.76], [6.48, 2.76], [6.48, 4.62], [3.28, 4.62]]}
