"""Frames from a monitor interface, as bytes, through scapy's packet socket."""

import socket
import struct
import time
from contextlib import suppress

from drivers.equipment.protocols import RawFrame
from drivers.errors import EquipmentError
from drivers.monitor.interfaces import NoMonitor
from drivers.monitor.privileges import CURE

_RADIOTAP = 803  # ARPHRD_IEEE80211_RADIOTAP
_SO_RCVBUFFORCE = 33
_SOL_PACKET, _PACKET_STATISTICS = 263, 6
# Half a minute of the paper's traffic, or a few seconds of a crowded channel.
_BUFFER_BYTES = 16 << 20
_BATCH = 20_000


class CaptureSocket:
    def __init__(self, interface: str, buffer_bytes: int = _BUFFER_BYTES) -> None:
        # Only here: the station method has no use for scapy, which is slow to import.
        from scapy.arch.linux import L2ListenSocket
        from scapy.config import conf
        from scapy.packet import Raw

        # Its own 802.11 layer takes seconds more, and without an entry here it warns at every socket.
        if _RADIOTAP not in conf.l2types:
            conf.l2types.register_num2layer(_RADIOTAP, Raw)
        self._heard = False
        self.error: str | None = None
        self._dropped = 0
        try:
            self._scapy = L2ListenSocket(iface=interface, promisc=False, nofilter=1)
        except PermissionError as error:
            raise NoMonitor(f"Capturing on {interface} needs CAP_NET_RAW. {CURE}") from error
        except (OSError, ValueError) as error:
            raise EquipmentError(
                f"Could not capture on {interface}: {error}. Check that the adapter is plugged in and on."
            ) from error
        self._socket: socket.socket = self._scapy.ins
        self._socket.setblocking(False)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, buffer_bytes)
        except PermissionError:  # in a user namespace; net.core.rmem_max is then the limit
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, buffer_bytes)
        # scapy opens the socket with no buffer at all: what that moment lost is not ours to count.
        self._new_drops()

    @property
    def is_radiotap(self) -> bool:
        return bool(self._socket.getsockname()[3] == _RADIOTAP)

    def read(self, wait_s: float) -> list[RawFrame]:
        # The kernel stamps and queues the frames meanwhile, which is cheaper than waking for each.
        time.sleep(max(wait_s, 0))
        frames: list[RawFrame] = []
        # The limit keeps a flooded channel from holding us here for ever.
        while len(frames) < _BATCH:
            try:
                _, data, time_s = self._scapy.recv_raw()
            except BlockingIOError:
                break
            except OSError as error:
                # Reported once and ahead of the queue, so frames may still wait behind it.
                if self.error:
                    break
                self.error = error.strerror
                continue
            frames.append(RawFrame(round(time_s * 1e6) * 1000, data))
        self._heard |= bool(frames)
        return frames

    def heard_any(self) -> bool:
        with suppress(OSError):
            self._heard = self._heard or bool(self._socket.recv(1, socket.MSG_PEEK))
        return self._heard

    def dropped(self) -> int:
        self._dropped += self._new_drops()
        return self._dropped

    def close(self) -> None:
        self._scapy.close()

    def _new_drops(self) -> int:
        """Reading the counters resets them."""
        return int(struct.unpack("II", self._socket.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))[1])
