"""The system bus through jeepney: calls that end in bounded time, and answers as plain Python values."""

import threading
from collections import deque
from typing import Any

from jeepney import DBusAddress, HeaderFields, MatchRule, MessageType, new_method_call
from jeepney.io.blocking import DBusConnection, open_dbus_connection

from drivers.errors import EquipmentError

_DEADLINE_S = 10
_PROPERTIES = "org.freedesktop.DBus.Properties"
_BUS = "org.freedesktop.DBus"


class BusError(EquipmentError):
    """`name` is D-Bus's own for the error, and is empty if the bus itself was out of reach."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name

    @property
    def denied(self) -> bool:
        return self.name.endswith(("PermissionDenied", "AccessDenied"))


class Bus:
    """Connects at the first call, and again after the bus has restarted. Any thread may call."""

    def __init__(self) -> None:
        self._connection: DBusConnection | None = None
        self._lock = threading.Lock()
        self._signals: dict[str, deque[Any]] = {}

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection, self._signals = None, {}

    def is_running(self, service: str) -> bool:
        """Asking does not start it. False too on a machine with no system bus."""
        try:
            return bool(self.call(_BUS, "/org/freedesktop/DBus", f"{_BUS}.NameHasOwner", "s", service)[0])
        except BusError:
            return False

    def call(self, service: str, path: str, method: str, signature: str = "", *arguments: Any) -> Any:
        """`method` has its interface in front. A variant, in or out, is a pair of signature and value."""
        interface, _, member = method.rpartition(".")
        message = new_method_call(DBusAddress(path, service, interface), member, signature or None, arguments)
        with self._lock:
            try:
                self._connection = self._connection or open_dbus_connection(
                    "SYSTEM", auth_timeout=_DEADLINE_S
                )
                reply = self._connection.send_and_get_reply(message, timeout=_DEADLINE_S)
            except (OSError, ValueError, RuntimeError) as error:  # the latter two: a bad address or login
                self.close()
                raise BusError(
                    f"{service} did not answer on the system bus: {error or 'timeout'}."
                ) from error
        if reply.header.message_type == MessageType.error:
            name = reply.header.fields[HeaderFields.error_name]
            said = str(reply.body[0]).rstrip(".") if reply.body else name
            raise BusError(f"{service.rpartition('.')[2]} refused {member}: {said}.", name)
        return reply.body

    def signals(self, service: str, name: str) -> list[tuple[str, Any]]:
        """The path and body of each that has arrived since this was last asked. The first call subscribes."""
        if name not in self._signals:
            interface, _, member = name.rpartition(".")
            rule = MatchRule(type="signal", sender=service, interface=interface, member=member)
            self.call(_BUS, "/org/freedesktop/DBus", f"{_BUS}.AddMatch", "s", rule.serialise())
            if self._connection:  # messages name their sender by number, so the bus alone can match that
                here = MatchRule(type="signal", interface=interface, member=member)
                self._signals[name] = self._connection.filter(here, bufsize=100).queue
        queue = self._signals.get(name, deque())
        arrived = [queue.popleft() for _ in range(len(queue))]
        return [(each.header.fields[HeaderFields.path], each.body) for each in arrived]

    def property(self, service: str, path: str, name: str) -> Any:
        """`name` has its interface in front."""
        interface, _, member = name.rpartition(".")
        return self.call(service, path, f"{_PROPERTIES}.Get", "ss", interface, member)[0][1]

    def properties(self, service: str, path: str, interface: str) -> dict[str, Any]:
        return plain(self.call(service, path, f"{_PROPERTIES}.GetAll", "s", interface)[0])


def plain(variants: dict[str, tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, (_, value) in variants.items()}
