"""Print the package's requirements, each pinned to the lowest version that it declares."""

from configparser import ConfigParser
from pathlib import Path

settings = ConfigParser()
settings.read(Path(__file__).resolve().parent.parent / "settings.ini")
print(*settings["DEFAULT"]["requirements"].replace(">=", "==").split())
