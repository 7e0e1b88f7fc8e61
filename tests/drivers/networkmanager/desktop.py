"""NetworkManager and wpa_supplicant as their D-Bus APIs describe them. The radio lab has the real ones."""

from drivers.networkmanager.bus import Bus, BusError

BSSID, UUID = "02:00:00:00:00:0a", "uuid-survey"
NM = "org.freedesktop.NetworkManager"


def profile(name="survey", bssid=BSSID, autoconnect=True, **wifi):
    wifi |= {"ssid": name.encode()} | ({"bssid": bytes.fromhex(bssid.replace(":", ""))} if bssid else {})
    connection = {"uuid": f"uuid-{name}", "id": name} | ({} if autoconnect else {"autoconnect": False})
    return {"connection": connection, "802-11-wireless": wifi}


class Desktop(Bus):
    """An object's path is its name. `asked` lists what would have changed something."""

    def __init__(self, profiles=None, states=None, active=UUID, control="yes", supplicant="completed"):
        super().__init__()
        self.profiles = {each["connection"]["uuid"]: each for each in profiles or [profile()]}
        self.states = {"wlan1": (10, 0)} | (states or {"wlan0": (100, 0)})
        self.active, self.control, self.supplicant = active, control, supplicant
        self.heard, self.changes, self.asked = [], [], []

    def signals(self, service, name):
        changes, self.changes = self.changes, []
        return changes

    def call(self, service, path, method, signature="", *arguments):
        member = method.rpartition(".")[2]
        if "supplicant" in service and self.supplicant is None:
            raise BusError("Rejected.", "org.freedesktop.DBus.Error.AccessDenied")
        if member == "ActivateConnection" and self.control != "yes":
            raise BusError("Not authorized to control networking.", f"{NM}.PermissionDenied")
        if member in ("ActivateConnection", "Roam", "AbortScan", "Scan"):
            detail = arguments[0] if arguments else None
            if member == "Scan":
                detail = [mhz for mhz, _ in detail.get("Channels", ("", []))[1]]
            self.supplicant = {"AbortScan": "disconnected"}.get(member, self.supplicant)
            self.asked.append((member, detail))
            return ()
        return (self._answer(path, member, *arguments),)

    def _answer(self, path, member, *arguments):
        match member, arguments:
            case "NameHasOwner", (name,):
                return name != "net.connman.iwd"
            case "GetDeviceByIpIface" | "GetConnectionByUuid" | "GetInterface", (name,):
                return name
            case "GetPermissions", ():
                return {f"{NM}.network-control": self.control}
            case "ListConnections", ():
                return list(self.profiles)
            case "GetSettings", ():
                return {name: variants(table) for name, table in self.profiles[path].items()}
            case "GetAll", _:
                return variants({"BSSID": bytes.fromhex(path.replace(":", "")), "Age": 0})
            case "Get", (_, name):
                return "v", {
                    "StateReason": self.states.get(path),
                    "ActiveConnection": self.active or "/",
                    "Uuid": path,
                    "State": self.supplicant,
                    "Scanning": self.supplicant == "scanning",
                    "BSSs": self.heard,
                }[name]
        raise AssertionError(member)


def variants(table):
    return {key: ("v", value) for key, value in table.items()}
