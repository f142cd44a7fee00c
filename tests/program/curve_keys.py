"""Subscribing with CURVE, as any pyzmq program would."""
import zmq
import zmq.utils.monitor

from harness import TIMEOUT_S


def curve(keys, name):
    return dict(curve_serverkey=keys["daemon"][0], curve_publickey=keys[name][0],
                curve_secretkey=keys[name][1])


def is_admitted(endpoint, **options):
    with zmq.Context.instance().socket(zmq.SUB) as socket:
        for name, value in {"linger": 0, **options}.items():
            setattr(socket, name, value)
        with socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED) as monitor:
            monitor.rcvtimeo = 1000 * TIMEOUT_S
            socket.connect(endpoint)
            event = zmq.utils.monitor.recv_monitor_message(monitor)["event"]
            socket.disable_monitor()
            return event == zmq.EVENT_HANDSHAKE_SUCCEEDED
