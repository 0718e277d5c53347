"""Version 1 of lcdc's plugin protocol, for losses written in Python.

The messages come from extension.binpb, the compiled extension.proto, which
unlike generated code suits any release of the protobuf package.
"""
import itertools
import os
import shutil
import stat
import struct
import sys
import tempfile
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Iterable, Optional, Sequence

import grpc  # type: ignore
from google.protobuf import descriptor_pb2, message_factory  # type: ignore

PACKAGE = "lcdc.plugin.v1"
SOCKET_FOLDER = "PLUGIN_UNIX_SOCKET_DIR"
SERVING = b"\x08\x01"  # a grpc.health.v1.HealthCheckResponse


@dataclass
class Loss:
    """A loss. The keys of facts and parameters are those of the .proto."""

    name: str
    doc: str
    facts: dict[str, float]
    # Takes t and the parameters, and returns h, h′ and h″.
    formula: Callable[..., tuple[float, float, float]]
    parameters: list[dict[str, Any]] = field(default_factory=list)
    # Takes the same, and returns the lower curvature c.
    curvature: Optional[Callable[..., float]] = None


def load_messages() -> dict[str, Any]:
    compiled = Path(__file__).with_name("extension.binpb").read_bytes()
    files = descriptor_pb2.FileDescriptorSet.FromString(compiled).file
    classes = message_factory.GetMessages(list(files))
    return {name.rpartition(".")[2]: cls for name, cls in classes.items()}


MESSAGES = load_messages()


def unpack(packed: bytes) -> Sequence[float]:
    return struct.unpack(f"<{len(packed) // 8}d", packed)


def pack(vector: Sequence[float]) -> bytes:
    return struct.pack(f"<{len(vector)}d", *vector)


def rows(parameter: bytes) -> Iterable[float]:
    values = unpack(parameter)
    return itertools.repeat(values[0]) if len(values) == 1 else values


def describe(losses: Sequence[Loss]) -> bytes:
    response = MESSAGES["DescribeResponse"](losses=[{
        "name": loss.name,
        "doc": loss.doc,
        "parameters": loss.parameters,
        "facts": loss.facts,
        "has_curvature": loss.curvature is not None,
    } for loss in losses])
    return bytes(response.SerializeToString())


def evaluate(losses: Sequence[Loss], message: bytes) -> bytes:
    request = MESSAGES["EvaluateRequest"].FromString(message)
    loss = losses[request.loss]
    arguments = [unpack(request.t), *map(rows, request.parameters)]
    value, slope, second = zip(*map(loss.formula, *arguments))
    response = MESSAGES["EvaluateResponse"](
        value=pack(value), slope=pack(slope), second=pack(second))
    if request.want_curvature and loss.curvature is not None:
        response.curvature = pack(list(map(loss.curvature, *arguments)))
    return bytes(response.SerializeToString())


def method(function: Callable[[bytes], bytes]) -> Any:
    """Wrap a function, so that the host can show its traceback."""
    def handle(request: bytes, _context: Any) -> bytes:
        try:
            return function(request)
        except Exception:
            traceback.print_exc()
            raise
    return grpc.unary_unary_rpc_method_handler(handle)


def services(losses: Sequence[Loss], done: threading.Event) -> list[Any]:
    def shut_down(_request: bytes) -> bytes:
        done.set()
        return b""

    methods = {
        f"{PACKAGE}.Extension": {
            "Describe": method(lambda _: describe(losses)),
            "Evaluate": method(lambda request: evaluate(losses, request)),
        },
        "grpc.health.v1.Health": {"Check": method(lambda _: SERVING)},
        "plugin.GRPCController": {"Shutdown": method(shut_down)},
    }
    return [grpc.method_handlers_generic_handler(service, handlers)
            for service, handlers in methods.items()]


def watch_lifeline(done: threading.Event) -> None:
    """Wait for the end of the pipe that closes when lcdc ends.

    go-plugin's own runner names no folder for the socket, and hands on its
    host's input, which is not ours to read.
    """
    if SOCKET_FOLDER in os.environ and stat.S_ISFIFO(os.fstat(0).st_mode):
        sys.stdin.buffer.read()
        done.set()


def serve(losses: Sequence[Loss]) -> None:
    """Answer the host until it shuts the plugin down, or dies."""
    if os.environ.get("LCDC_PLUGIN") != "extension":
        sys.exit("This program is a plugin, which lcdc starts.")
    done = threading.Event()
    threading.Thread(target=watch_lifeline, args=[done], daemon=True).start()
    handlers = services(losses, done)
    server = grpc.server(ThreadPoolExecutor(1), handlers=handlers)
    folder = tempfile.mkdtemp(prefix="", dir=os.environ.get(SOCKET_FOLDER))
    socket = Path(folder, "socket")
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    done.wait()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # sys.exit would wait for a call that hangs
