#!/usr/bin/python3
"""Print where people are. Usage: subscribe.py [ENDPOINT]. Needs python3-zmq."""
import json
import sys

import zmq

socket = zmq.Context().socket(zmq.SUB)
socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5556")
socket.subscribe("position")
while True:
    message = json.loads(socket.recv_string().partition(" ")[2])
    for person in message["people"]:
        print(message["time"], person["id"], person["x"], person["y"], person["zone"], flush=True)
