"""Small sources, written as other programs write them."""

from tests.drivers.frames import building as b

START_S = 1_526_402_240


def paper_row(rssi_dbm, *, mcs=5, nss=2, width_code=0, time_s=START_S):
    """In the paper's order, for an A-MSDU from a machine with decimal commas."""
    fields = [f"{time_s:.9f}", 276, 40, 48, 0, nss, 0, nss, rssi_dbm, 83369, mcs, width_code, 3130]
    return "\t".join(map(str, [*fields, "1478,1478", "173,333,173,333"])) + "\n"


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def export(path, *rssis_dbm, start_s=START_S, **rate):
    rows = (paper_row(rssi, time_s=start_s + n / 2, **rate) for n, rssi in enumerate(rssis_dbm))
    return write(path, "".join(rows))


def frame(rssi_dbm, *, width=0, frequency_mhz=5200, **addresses):
    header = b.radiotap({**b.channel(frequency_mhz), **b.signal(rssi_dbm), **b.vht(7, 2, width=width)})
    return header + b.data(**addresses)


def beacon():
    return b.radiotap({**b.rate(6), **b.signal(-20)}) + b.beacon()


def capture(path, *frames):
    return write(path, b.pcap(frames))


def summary(observations, *columns):
    """Each run's values, with None for unknown."""
    runs = observations.runs[list(columns)].astype(object)
    return runs.where(runs.notna(), None).to_numpy().tolist()
